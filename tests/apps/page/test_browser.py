"""A planner's whole way through the page, in Chromium. The tests share a server, not a work."""

import json
import random

import openpyxl
import psutil
import pytest

expect = pytest.importorskip("playwright.sync_api").expect

MARKUP, FORMULA = "<b>bold</b><img src=x>", "=1+1"
ORDERS = f"Order,Customer,Slit,Qty\n{MARKUP},{FORMULA},600,2\n{FORMULA},Mill,4oo,2\nC,Mill,500,2\n"
SMALL = "Order,Width,Qty\nA,600,2\nB,400,2\nC,500,2\n"
DROP = """([name, text]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], name));
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""
PASTE = """(text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    const options = { clipboardData, bubbles: true, cancelable: true };
    document.activeElement.dispatchEvent(new ClipboardEvent("paste", options));
}"""


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def field(page, label):
    return page.get_by_label(label, exact=True)


def saved(page):
    expect(page.locator(".saving, .typing")).to_have_count(0)


def go_to(page, step):
    page.get_by_role("navigation").get_by_role("button", name=step).click()


def drop(page, name, text):
    page.evaluate(DROP, [name, text])
    saved(page)


def choose(page, label, path):
    with page.expect_file_chooser() as chooser:
        button(page, label).click()
    chooser.value.set_files(path)


def download(page, label, folder):
    with page.expect_download() as started:
        button(page, label).click()
    started.value.save_as(path := folder / started.value.suggested_filename)
    return path


def start(page, orders, machine="stock = 1000"):
    """Begin anew, whatever an earlier test has left."""
    page.evaluate("document.querySelector('.stop')?.click()")
    expect(page.locator(".stop")).to_have_count(0)
    drop(page, "none.json", "[]")
    drop(page, "machine.toml", machine)
    go_to(page, "Orders")
    drop(page, "earlier.csv", "Width,Qty\n1,1\n")
    drop(page, "orders.csv", orders)
    field(page, "Search for").select_option("600")
    return page


def plan(page):
    """Plan a small book, whose search ends with its proof."""
    field(page, "Search for").select_option("600")
    page.locator("#go").click()
    expect(page.locator("main.plan")).to_be_visible()
    saved(page)
    expect(page.locator("#verdict")).to_contain_text("Optimal")


def large_book(count):
    draw = random.Random(1).randrange
    rows = (f"SO-{n},{10 * draw(40, 130)},{draw(2, 31)}\n" for n in range(count))
    return "Order,Width,Qty\n" + "".join(rows)


def test_the_seven_steps(visit, server, tmp_path, cli):
    page = start(visit(server), ORDERS, "stock = 1")

    # The orders: a column is named, a fault is mended, and orders are added and switched off.
    expect(page.get_by_role("alert")).to_contain_text("Cannot tell the width")
    expect(field(page, "Qty is read as")).to_have_value("quantity")
    field(page, "Slit is read as").select_option("width")
    expect(field(page, "Slit, row 3")).to_have_accessible_description("'4oo' is not a number.")
    field(page, "Slit, row 3").fill("400")
    button(page, "Add an order").click()
    expect(field(page, "Order, row 5")).to_be_focused()
    page.evaluate(PASTE, "D\tMill\t300\t9\n")
    field(page, "Plan row 5").uncheck()
    expect(page.locator(".heading")).to_contain_text("3 orders · 1 switched off")

    # The machine goes to a file, and comes back from it.
    go_to(page, "Machine")
    field(page, "Width, stock 1").fill("1000")
    field(page, "Machine name").fill(MARKUP)
    field(page, "Kerf").fill("thin")
    expect(page.get_by_role("alert")).to_contain_text("The kerf must be a number")
    field(page, "Kerf").fill("")
    machine = download(page, "Save as a machine file", tmp_path)
    field(page, "Width, stock 1").fill("7")
    choose(page, "Load a machine file", machine)
    expect(field(page, "Width, stock 1")).to_have_value("1000")

    plan(page)
    expect(page.locator("#reels")).to_have_text("3")
    expect(page.locator("#bound")).to_have_text("3.00")
    expect(page.locator(".piece", has_text="600")).to_contain_text(MARKUP)

    # A point of the trade-off is picked, and undone.
    go_to(page, "Orders")
    field(page, "Plan row 4").uncheck()
    field(page, "Qty, row 3").fill("5")
    go_to(page, "Cutting plan")
    expect(page.get_by_role("alert")).to_contain_text("neither ordered nor a filler")
    button(page, "Waste against patterns").click()
    field(page, "Search for").select_option("10")
    button(page, "Work out the trade-off").click()
    button(page, "Use 1 pattern").click()
    expect(page.locator("#reels")).to_have_text("5")
    button(page, "Use 2 patterns").click()
    expect(page.locator("#reels")).to_have_text("4")
    button(page, "Undo").click()
    expect(page.locator("#reels")).to_have_text("5")

    # A pattern is changed by hand, and the rest is planned round it.
    button(page, "Patterns").click()
    button(page, "Change pattern 1").click()
    button(page, "Add 400").click()
    expect(page.locator(".verdict")).to_contain_text("needs a width of 1400")
    expect(button(page, "Apply and lock")).to_be_disabled()
    button(page, "Remove piece 3, 400").click()
    field(page, "Runs").fill("1")
    expect(page.locator(".verdict")).to_contain_text("would leave 5 pieces uncut")
    button(page, "Apply and lock").click()
    expect(page.locator("#go")).to_have_text("Plan the rest")
    plan(page)
    expect(page.locator("#verdict")).to_contain_text("the patterns that were locked")
    expect(page.locator(".pattern.locked .runs b")).to_have_text(["1 ×"])  # noqa: RUF001
    button(page, "Lock pattern 2").click()
    expect(page.locator(".pattern.locked")).to_have_count(2)
    button(page, "Compare").click()
    expect(page.get_by_role("row", name="Reels").get_by_role("cell")).to_contain_text(["5", "4"])
    button(page, "What each order gets").click()
    expect(page.get_by_role("cell", name=MARKUP)).to_be_visible()

    # What is taken away is that plan, and the names in it are text.
    page.context.add_init_script("window.print = () => (document.title = 'printed')")
    with page.context.expect_page() as opened:
        button(page, "Print the run sheet").click()
    expect(opened.value).to_have_title("printed")
    expect(opened.value.locator(".page-head")).to_contain_text(MARKUP)
    expect(opened.value.locator(".page-head")).to_have_css("display", "flex")
    expect(opened.value.locator("img, b")).to_have_count(0)
    opened.value.close()
    book = openpyxl.load_workbook(download(page, "Workbook", tmp_path))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells if cell.value == FORMULA} == {"s"}
    for path in (download(page, "Plan file", tmp_path), server.folder / "page-plan.json"):
        checked = cli("trimloss", "check", server.folder / "page-orders.csv", path, "--json").json
        assert (checked["valid"], checked["reels"], checked["partial"]) == (True, 4, False)


def test_a_workbook_pasted_cells_and_a_file_that_is_no_table(visit, server, tmp_path):
    page, book = start(visit(server), SMALL), openpyxl.Workbook()
    for sheet, width in (book.active, 111), (book.create_sheet("Second"), 222):
        sheet.append(["Width", "Qty"])
        sheet.append([width, 1])
    book.save(tmp_path / "two.xlsx")
    choose(page, "Open a file", tmp_path / "two.xlsx")
    page.get_by_role("combobox", name="Sheet").select_option("Second")
    button(page, "Read it").click()
    expect(field(page, "Width, row 2")).to_have_value("222")
    page.evaluate(PASTE, "Width\tQty\n333\t1\n")
    expect(field(page, "Width, row 2")).to_have_value("333")
    drop(page, "picture.png", "\0\0\0\0")
    expect(page.get_by_role("dialog").get_by_role("alert")).to_contain_text("picture.png")
    button(page, "Cancel").click()
    page.evaluate(f"({DROP})(['huge.csv', 'x'.repeat(10_000_001)])")
    expect(page.get_by_role("alert")).to_contain_text("larger than 10 MB")
    expect(field(page, "Width, row 2")).to_have_value("333")


def test_a_second_tab_follows_and_never_overwrites(visit, server):
    first, second = start(visit(server), SMALL), visit(server)
    field(first, "Qty, row 2").fill("11")
    expect(field(second, "Qty, row 2")).to_have_value("11")
    held = []
    second.route("**/state?*", lambda route: held.append(route))
    with second.expect_request("**/state?*"):  # From here on it hears of no change.
        pass
    field(first, "Qty, row 2").fill("22")
    saved(first)
    field(second, "Qty, row 2").fill("33")
    expect(second.get_by_role("alert")).to_contain_text("your “33” was not saved")
    expect(field(second, "Qty, row 2")).to_have_value("22")
    first.reload()
    expect(field(first, "Qty, row 2")).to_have_value("22")
    for route in held:
        route.continue_()


def test_a_large_book_stop_and_a_solver_that_dies(visit, server):
    page = start(visit(server), large_book(2000), "stock = 5600\nsetup_cost = 0.3")
    expect(page.locator(".heading")).to_contain_text("2,000 orders")
    assert page.locator(".cell").count() < 500
    field(page, "Find an order").fill("SO-1999")
    field(page, "Qty, row 2001").fill("many")
    field(page, "Find an order").fill("")
    button(page, "Go to the cell").click()
    expect(field(page, "Qty, row 2001")).to_be_focused()
    page.keyboard.type("4")
    page.locator("#go").click()
    seen = float(page.locator("#cost").inner_text().replace(",", ""))
    button(page, "Stop").click()
    expect(page.locator("#verdict")).to_contain_text("of the best")
    assert float(page.locator("#cost").inner_text().replace(",", "")) <= seen

    page.locator("#go").click()
    expect(page.locator(".progress")).to_contain_text("Looking for a better plan")
    children = psutil.Process(server.process.pid).children()
    next(each for each in children if each.cmdline()[-1].endswith("solving")).kill()
    expect(page.get_by_role("alert")).to_contain_text("The solver failed")
    expect(page.locator("#verdict")).to_be_visible()
    plan(start(page, SMALL))


def test_by_keyboard_alone_on_a_tablet(visit, server):
    page = start(visit(server), SMALL)
    page.set_viewport_size({"width": 768, "height": 1024})
    press = page.keyboard.press

    def tab_to(control):
        for _ in range(80):
            press("Tab")
            if control.evaluate("(element) => element === document.activeElement"):
                assert page.evaluate("document.documentElement.scrollWidth") <= 768
                return
        pytest.fail(f"Tab does not reach {control}")

    tab_to(field(page, "Qty, row 2"))
    press("ArrowDown")
    page.keyboard.type("99")
    press("Escape")
    press("Enter")
    page.keyboard.type("4")
    tab_to(page.get_by_role("button", name="Machine"))
    press("Enter")
    tab_to(field(page, "Width, stock 1"))
    press("Control+Enter")
    expect(page.locator("#verdict")).to_contain_text("Optimal")
    expect(page.locator("#reels")).to_have_text("4")
    tab_to(button(page, "Change pattern 1"))
    press("Enter")
    tab_to(field(page, "Runs"))
    press("Escape")
    expect(button(page, "Change pattern 1")).to_be_focused()
    press("Shift+Tab")
    press("Space")
    expect(page.locator(".pattern.locked")).to_have_count(1)
    press("Control+z")
    expect(page.locator(".pattern.locked")).to_have_count(0)


def test_the_sample_outlasts_a_kill_during_a_search(visit, serve, tmp_path):
    server = serve(tmp_path, "--no-browser")
    page = visit(server)
    button(page, "Open the sample").click()
    field(page, "Order, row 2").fill(MARKUP)
    field(page, "Plan row 3").uncheck()
    field(page, "Search for").select_option("600")
    page.locator("#go").click()
    seen = float(page.locator("#cost").inner_text())
    children = psutil.Process(server.process.pid).children(recursive=True)
    server.close()
    expect(page.get_by_role("alert")).to_contain_text("The server has stopped")
    page.close()
    left = psutil.wait_procs(children, timeout=60)[1]
    assert [each for each in left if each.status() != psutil.STATUS_ZOMBIE] == []

    page = visit(serve(tmp_path, "--no-browser"))
    assert float(page.locator("#cost").inner_text()) <= seen
    assert json.loads((tmp_path / "page-plan.json").read_text())["orders"][0]["name"] == MARKUP
    go_to(page, "Orders")
    expect(field(page, "Order, row 2")).to_have_value(MARKUP)
    expect(field(page, "Plan row 3")).not_to_be_checked()
    button(page, "Undo").click()
    button(page, "Undo").click()
    expect(field(page, "Plan row 3")).to_be_checked()
