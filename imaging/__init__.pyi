from .reading.image import GreyImage as GreyImage
from .reading.image import read_image as read_image
from .result import LEFT_OUT as LEFT_OUT
from .result import Segmentation as Segmentation
from .solver.entry import segment as segment
from .solver.entry import threshold_entropy as threshold_entropy
from .solver.entry import threshold_gaussian as threshold_gaussian
from .solver.entry import threshold_multiotsu as threshold_multiotsu
