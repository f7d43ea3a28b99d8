"""The 14 UCI data sets of Abbas's table 7.1: their layouts and their credits."""

from dataclasses import dataclass

from ..core.errors import unknown


@dataclass(frozen=True)
class UCISet:
    name: str
    title: str
    file: str
    """Its name in the folder `uci` of DESUITE_DATA, and in the cache."""
    address: str | None
    """Its path under UCI's older `machine-learning-databases`. A zip file there holds `file`."""
    rows: int
    classes: int
    headings: str
    """The columns in order. `*` marks the label, and `-` a column that is no feature."""
    credit: str
    has_header: bool = False
    archive: str | None = None
    """The zip file under UCI's current `static/public`, which holds the file of `address`."""

    @property
    def columns(self) -> list[str]:
        return [heading.lstrip("*-") for heading in self.headings.split()]

    @property
    def label(self) -> str:
        return self._marked("*")[0]

    @property
    def dropped(self) -> list[str]:
        return self._marked("-")

    @property
    def features(self) -> int:
        return len(self.columns) - 1 - len(self.dropped)

    def _marked(self, mark: str) -> list[str]:
        return [heading[1:] for heading in self.headings.split() if heading[0] == mark]


_SETS = (
    UCISet(
        "iris",
        "Iris",
        "iris.data",
        "iris/iris.data",
        150,
        3,
        "sepal_length sepal_width petal_length petal_width *species",
        "R. A. Fisher; donated by Michael Marshall",
    ),
    UCISet(
        "balance-scale",
        "Balance Scale",
        "balance-scale.data",
        "balance-scale/balance-scale.data",
        625,
        3,
        "*tilt left_weight left_distance right_weight right_distance",
        "R. S. Siegler; donated by Tim Hume",
        archive="12/balance+scale.zip",
    ),
    UCISet(
        "breast-cancer",
        "Breast Cancer Wisconsin (Original)",
        "breast-cancer-wisconsin.data",
        "breast-cancer-wisconsin/breast-cancer-wisconsin.data",
        699,
        2,
        "-id clump_thickness size_uniformity shape_uniformity marginal_adhesion epithelial_size "
        "bare_nuclei bland_chromatin normal_nucleoli mitoses *class",
        "W. H. Wolberg, University of Wisconsin Hospitals; donated by O. Mangasarian; "
        "they ask to be cited",
        archive="15/breast+cancer+wisconsin+original.zip",
    ),
    UCISet(
        "haberman",
        "Haberman's Survival",
        "haberman.data",
        "haberman/haberman.data",
        306,
        2,
        "age operation_year positive_nodes *survival",
        "Donated by Tjen-Sien Lim",
        archive="43/haberman+s+survival.zip",
    ),
    UCISet(
        "pima",
        "Pima Indians Diabetes",
        "pima-indians-diabetes.data",
        None,
        768,
        2,
        "pregnancies glucose blood_pressure skin_thickness insulin bmi pedigree age *diabetes",
        "NIDDK; donated by Vincent Sigillito",
    ),
    UCISet(
        "seeds",
        "Seeds",
        "seeds_dataset.txt",
        "00236/seeds_dataset.txt",
        210,
        3,
        "area perimeter compactness kernel_length kernel_width asymmetry groove_length *variety",
        "M. Charytanowicz, J. Niewczas, P. Kulczycki, P. Kowalski, S. Lukasik, S. Zak",
        archive="236/seeds.zip",
    ),
    UCISet(
        "vertebral",
        "Vertebral Column (two classes)",
        "column_2C.dat",
        "00212/vertebral_column_data.zip",
        310,
        2,
        "pelvic_incidence pelvic_tilt lumbar_lordosis sacral_slope pelvic_radius "
        "spondylolisthesis *class",
        "H. da Mota; G. Barreto, A. Rocha Neto",
        archive="212/vertebral+column.zip",
    ),
    UCISet(
        "heart",
        "Statlog (Heart)",
        "heart.dat",
        "statlog/heart/heart.dat",
        270,
        2,
        "age sex chest_pain blood_pressure cholesterol blood_sugar resting_ecg max_heart_rate "
        "exercise_angina oldpeak slope vessels thal *disease",
        "The Statlog collection",
        archive="145/statlog+heart.zip",
    ),
    UCISet(
        "fertility",
        "Fertility",
        "fertility_Diagnosis.txt",
        "00244/fertility_Diagnosis.txt",
        100,
        2,
        "season age childhood_diseases trauma surgery fevers alcohol smoking sitting *diagnosis",
        "David Gil, Jose Girela",
        archive="244/fertility.zip",
    ),
    UCISet(
        "banknote",
        "Banknote Authentication",
        "data_banknote_authentication.txt",
        "00267/data_banknote_authentication.txt",
        1372,
        2,
        "variance skewness kurtosis entropy *class",
        "Volker Lohweg",
        archive="267/banknote+authentication.zip",
    ),
    UCISet(
        "liver",
        "Indian Liver Patients (probably the thesis's Diabetes)",
        "ilpd.csv",
        "00225/Indian%20Liver%20Patient%20Dataset%20(ILPD).csv",
        583,
        2,
        "age sex total_bilirubin direct_bilirubin alkaline_phosphatase alanine_aminotransferase "
        "aspartate_aminotransferase total_protein albumin albumin_globulin_ratio *patient",
        "B. Ramana, N. Venkateswarlu",
        archive="225/ilpd+indian+liver+patient+dataset.zip",
    ),
    UCISet(
        "mammographic",
        "Mammographic Mass",
        "mammographic_masses.data",
        "mammographic-masses/mammographic_masses.data",
        961,
        2,
        "bi_rads age shape margin density *severity",
        "University of Erlangen-Nuremberg; donated by Matthias Elter",
        archive="161/mammographic+mass.zip",
    ),
    UCISet(
        "customers",
        "Wholesale Customers",
        "wholesale_customers.csv",
        "00292/Wholesale%20customers%20data.csv",
        440,
        2,
        "*Channel -Region Fresh Milk Grocery Frozen Detergents_Paper Delicatessen",
        "M. Cardoso",
        has_header=True,
        archive="292/wholesale+customers.zip",
    ),
    UCISet(
        "wine",
        "Wine",
        "wine.data",
        "wine/wine.data",
        178,
        3,
        "*cultivar alcohol malic_acid ash ash_alkalinity magnesium phenols flavanoids "
        "nonflavanoid_phenols proanthocyanins colour_intensity hue od280_od315 proline",
        "M. Forina and others; donated by Stefan Aeberhard",
    ),
)
UCI_SETS = {entry.name: entry for entry in _SETS}
"""The 14 sets by name. Each has its `title`, `rows`, `classes`, `columns`, `label` and `credit`."""
_ALIASES = {"ilpd": "liver", "balance": "balance-scale", "wholesale": "customers"}


def uci_set(name: str) -> UCISet:
    """Return the entry of `UCI_SETS` for a set.

    Args:
        name: Its name in any case, with or without "uci:".

    Raises:
        InputError: There is no such set.
    """
    plain = name.removeprefix("uci:").lower().replace("_", "-")
    plain = _ALIASES.get(plain, plain)
    if plain not in UCI_SETS:
        raise unknown("UCI data set", name.removeprefix("uci:"), UCI_SETS)
    return UCI_SETS[plain]
