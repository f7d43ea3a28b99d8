import gzip
from pathlib import Path

import imagecodecs
import nibabel
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pydicom import Dataset, FileMetaDataset, uid
from pydicom.encaps import encapsulate

from desuite.core import InputError
from desuite.imaging import PixelSize, read_image, segment, write_labels

STORED = np.random.default_rng(0).integers(0, 3000, (4, 6, 5), dtype=np.uint16)
HOUNSFIELD = STORED.astype(int) - 1024
PATIENT = "Zzyzx"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("scan").mkdir()


def item(**elements):
    dataset = Dataset()
    dataset.update(elements)
    return dataset


def dicom(name, pixels, syntax=uid.ExplicitVRLittleEndian, **elements):
    """A coronal CT image, whose slices follow each other along the patient's y."""
    dataset = item(
        SOPClassUID=uid.CTImageStorage,
        SOPInstanceUID=uid.generate_uid(),
        SeriesInstanceUID="1.2.3",
        PatientName=PATIENT,
        SeriesDescription=PATIENT,
        Modality="CT",
        PixelSpacing=[0.5, 0.25],
        SliceThickness=9,
        ImageOrientationPatient=[1, 0, 0, 0, 0, -1],
        RescaleSlope=1,
        RescaleIntercept=-1024,
    )
    dataset.file_meta = FileMetaDataset()
    dataset.set_pixel_data(pixels, "MONOCHROME2", 16)
    dataset.file_meta.TransferSyntaxUID = syntax
    dataset.update(elements)
    dataset.save_as(name, enforce_file_format=True)
    return name


def series(heights=(0, 2, 4, 6)):
    """Neither the names nor the numbers are in the order of the positions."""
    for name, page, height in zip("CADB", STORED, heights, strict=True):
        dicom(
            f"scan/IM{name}", page, ImagePositionPatient=[10, height, 30], InstanceNumber=ord(name)
        )
    return "scan"


def test_a_series_is_in_hounsfield_units_and_ordered_by_position():
    image = read_image(series())
    assert_array_equal(image.grey, HOUNSFIELD)
    assert (image.reading.pixel_size, image.notes) == (PixelSize(0.25, 0.5, 2, "mm"), ())
    assert_array_equal(read_image("scan/IMA", levels="stored").grey, STORED[1])


def test_the_labels_of_a_series_lie_where_its_voxels_do():
    image = read_image(series())
    write_labels("l.nii.gz", result := segment(image), image)
    written = nibabel.load("l.nii.gz")
    assert_array_equal(written.dataobj, result.labels(image).T)
    for affine in (written.get_sform(), written.get_qform()):
        assert_allclose(affine @ [4, 2, 3, 1], [-11, -6, 29, 1], atol=1e-4)


def test_faults_of_a_series():
    assert "2 to 4 mm apart" in read_image(series((0, 2, 6, 8))).notes[0]
    with pytest.raises(InputError, match=r"two slices lie at one position \(IMA and IMD\)"):
        read_image(series((0, 2, 2, 4)))
    dicom("scan/scout", STORED[0], SeriesInstanceUID="1.2.4", SeriesNumber=7)
    with pytest.raises(InputError, match=r"2 DICOM series.*2 for number 7, with 1 slices"):
        read_image(series())
    assert_array_equal(read_image("scan", series=1).grey, HOUNSFIELD)
    dicom("scan/scout", STORED[0], ImageOrientationPatient=[1, 0, 0, 0, 1, 0])
    with pytest.raises(InputError, match="differ in size or direction"):
        read_image("scan")


def test_each_frame_of_an_enhanced_file_has_its_own_place_and_scale():
    frames = [
        item(
            PlanePositionSequence=[item(ImagePositionPatient=[0, -3 * k, 0])],
            PixelValueTransformationSequence=[item(RescaleSlope=0.5 + k, RescaleIntercept=0)],
        )
        for k in range(4)
    ]
    image = read_image(dicom("a.dcm", STORED, PerFrameFunctionalGroupsSequence=frames))
    assert_array_equal(image.grey, (STORED * np.arange(0.5, 4)[:, None, None])[::-1])
    assert image.reading.pixel_size.z == 3


def test_padding_is_left_out():
    padded = np.where(STORED[0] < 500, -2000, STORED[0].astype(np.int16))
    image = read_image(dicom("a.dcm", padded, PixelPaddingValue=-2000))
    assert_array_equal(image.mask, STORED[0] >= 500)


@pytest.mark.parametrize(
    ("syntax", "encode"),
    [
        (uid.JPEGLosslessSV1, lambda x: imagecodecs.ljpeg_encode(x, bitspersample=16)),
        (uid.JPEGLSLossless, imagecodecs.jpegls_encode),
    ],
    ids=["JPEG", "JPEG-LS"],
)
def test_lossless_compression_of_signed_levels(syntax, encode):
    signed = np.tile(HOUNSFIELD[0], (8, 8)).astype(np.int16)
    packed = encapsulate([bytes(encode(signed.view(np.uint16)))])
    assert_array_equal(
        read_image(dicom("a.dcm", signed, syntax, PixelData=packed)).grey, signed - 1024
    )


AFFINE = np.array([[0, -0.5, 0, 10], [0.25, 0, 0, -20], [0, 0, -2, 30], [0, 0, 0, 1]])


def nifti(name, pixels=STORED, kind=nibabel.Nifti1Image):
    image = kind(pixels.T, AFFINE)
    image.set_qform(AFFINE, "scanner")
    image.header.set_xyzt_units("mm", "sec")
    image.header.set_slope_inter(1, -1024)
    image.header["descrip"] = PATIENT
    image.header.extensions.append(nibabel.nifti1.Nifti1Extension("comment", PATIENT.encode()))
    image.to_filename(name)
    return name


@pytest.mark.parametrize("name", ["a.nii", "a.nii.gz"])
@pytest.mark.parametrize("kind", [nibabel.Nifti1Image, nibabel.Nifti2Image])
@pytest.mark.parametrize("pixels", [STORED, STORED[0], STORED[:1], STORED.reshape(2, 2, 6, 5)])
def test_nifti_labels_keep_the_geometry(name, kind, pixels):
    image = read_image(nifti(name, pixels, kind))
    assert_array_equal(image.grey, pixels.squeeze().astype(int) - 1024)
    write_labels(f"l{name}", result := segment(image), image)
    ours, theirs = nibabel.load(f"l{name}"), nibabel.load(name)
    assert_array_equal(ours.dataobj, np.digitize(theirs.get_fdata(), result.thresholds))
    assert_allclose([ours.get_sform(), ours.get_qform()], [AFFINE] * 2, atol=1e-6)
    for field in ("qform_code", "sform_code", "xyzt_units"):
        assert ours.header[field] == theirs.header[field]
    assert sum(result.sizes) == pixels.size * (0.25 if image.grey.ndim > 2 else 0.125)


def test_an_array_is_written_as_nifti_with_its_pixel_size():
    write_labels("l.nii", segment(STORED, pixel_size=PixelSize(1, 2, 3, "cm")), STORED)
    assert nibabel.load("l.nii").header.get_zooms() == (10, 20, 30)


def test_files_that_are_cut_short_are_refused():
    for name in (nifti("a.nii"), nifti("a.nii.gz"), dicom("a.dcm", STORED[0])):
        Path(name).write_bytes(Path(name).read_bytes()[:-6])
        with pytest.raises(InputError, match=f"{name}: is damaged or cut short"):
            read_image(name)


def test_a_mask_with_another_geometry_is_refused(cli):
    nibabel.Nifti1Image(STORED.T, AFFINE @ np.diag([1, -1, 1, 1])).to_filename("flipped.nii")
    assert cli("imaging", "segment", nifti("a.nii"), "--mask", "a.nii").status == 0
    assert "another position" in cli("imaging", "segment", "a.nii", "--mask", "flipped.nii").err


@pytest.mark.parametrize("source", ["scan --volume", "scan/IMA", "a.nii"])
def test_no_field_of_the_patient_reaches_an_output(cli, source):
    series(), nifti("a.nii")
    outputs = "-o out --means out --overlay out --masks out --objects out/o.csv --summary out/s.csv"
    arguments = f"{source} {outputs} --report out/r.html --json".split()
    finished = cli("imaging", "segment", *arguments)
    assert finished.status == 0 and PATIENT not in finished.out + finished.err
    written = list(Path("out").iterdir())
    assert len(written) == 9
    for path in written:
        content = path.read_bytes()
        assert PATIENT.encode() not in (
            gzip.decompress(content) if path.suffix == ".gz" else content
        )
