"""The planners' page, which `trimloss serve` serves. Nothing here is a public interface.

A request passes `guard` and `routes` to the `desk`, which holds one `work`: the order `sheet`, the
`machine_form` and the `drafts` of plans. Each of `changes` and `imports` makes a new work from the
last. `reading` and `review` put it to the library, `view` lays the answers out for the browser,
and `folder` saves it. `background` runs the solver in a process whose program is `solving`.
"""
