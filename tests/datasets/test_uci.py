import io
import socket
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from desuite.core import InputError
from desuite.datasets import UCI_SETS, read_uci

HABERMAN = "".join(
    f"{30 + n % 40},{58 + n % 11},{n % 9},{1 + n % 2}\n" for n in range(306)
).encode()


class Archive(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        content = self.server.files.get(self.path)
        self.send_response(404 if content is None else 200)
        self.end_headers()
        self.wfile.write(content or b"")

    def log_message(self, *_):
        pass


@pytest.fixture(autouse=True)
def archive(monkeypatch, tmp_path):
    """An archive on loopback in UCI's place, an empty cache, and no DESUITE_DATA."""
    with HTTPServer(("127.0.0.1", 0), Archive) as server:
        server.files, server.asked = {}, []
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setenv("DESUITE_UCI_URL", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
        monkeypatch.delenv("DESUITE_DATA", raising=False)
        yield server
        server.shutdown()


def test_a_download_is_named_and_kept_and_desuite_data_comes_first(archive, tmp_path, monkeypatch):
    archive.files["/haberman/haberman.data"] = HABERMAN
    table = read_uci("uci:haberman")
    assert (len(table), table.names[-1]) == (306, "survival")
    assert (tmp_path / "cache/desuite/uci/haberman.data").read_bytes() == HABERMAN
    assert read_uci("haberman").texts(0)[0] == "30"
    assert len(archive.asked) == 1
    (tmp_path / "uci").mkdir()
    (tmp_path / "uci/haberman.data").write_bytes(b"9" + HABERMAN)
    monkeypatch.setenv("DESUITE_DATA", str(tmp_path))
    assert read_uci("haberman").texts(0)[0] == "930"


def test_a_set_comes_out_of_its_zip_file(archive):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as file:
        file.writestr("column_2C.dat", "1 2 3 4 5 6 AB\n2 3 4 5 6 7 NO\n" * 155)
    archive.files["/00212/vertebral_column_data.zip"] = b"no zip file"
    with pytest.raises(InputError, match=r"not a zip file.*Get column_2C\.dat and"):
        read_uci("vertebral")
    archive.files["/00212/vertebral_column_data.zip"] = packed.getvalue()
    assert len(read_uci("vertebral")) == 310


def test_the_current_archive_serves_where_the_older_path_is_broken(archive, tmp_path):
    def zipped(name):
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w") as file:
            file.writestr(name, "a,b,c,d,e,f,g,h\n" + "1,1,3,4,5,6,7,8\n2,1,3,4,5,6,7,9\n" * 220)
        return packed.getvalue()

    archive.files["/00292/Wholesale%20customers%20data.csv"] = b"<html>We have moved</html>"
    current = "/static/public/292/wholesale+customers.zip"
    archive.files[current] = zipped("other.csv")
    with pytest.raises(InputError, match=r"it holds no Wholesale customers data\.csv"):
        read_uci("customers")
    archive.files[current] = zipped("data/Wholesale customers data.csv")
    assert current in read_uci("customers").notes[-1]
    assert (tmp_path / "cache/desuite/uci/wholesale_customers.csv").read_text().startswith("a,b")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "download failed"),
        (HABERMAN[:1000], "but uci:haberman has 306 and 4"),
        (HABERMAN.replace(b",2\n", b",1\n"), "has 1 classes"),
        (b"<html>Sign in to use this network</html>", "but uci:haberman has"),
    ],
    ids=range(4),
)
def test_a_wrong_download_is_refused_and_not_kept(archive, tmp_path, content, message):
    archive.files["/haberman/haberman.data"] = content
    with pytest.raises(InputError, match=f"{message}.* put it at"):
        read_uci("haberman")
    assert not (tmp_path / "cache").exists()


def test_a_cache_that_cannot_be_written_loses_nothing(archive, tmp_path):
    archive.files["/haberman/haberman.data"] = HABERMAN
    (tmp_path / "cache").touch()
    assert "could not be kept" in read_uci("haberman").notes[-1]


def test_offline_the_message_says_which_file_to_put_where(monkeypatch, tmp_path):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        monkeypatch.setenv("DESUITE_UCI_URL", f"http://127.0.0.1:{deaf.getsockname()[1]}")
        with pytest.raises(InputError, match=r"seeds_dataset\.txt and put it at") as refusal:
            read_uci("seeds")
    assert str(tmp_path / "cache" / "desuite" / "uci" / "seeds_dataset.txt") in str(refusal.value)


def test_iris_and_wine_need_no_download_and_pima_has_none(archive):
    assert read_uci("iris").rows[0].cells == ["5.1", "3.5", "1.4", "0.2", "Iris-setosa"]
    assert read_uci("wine").rows[0].cells[:2] == ["1", "14.23"]
    with pytest.raises(InputError, match=r"withdrawn.*pima-indians-diabetes\.data"):
        read_uci("pima")
    assert archive.asked == []


def test_an_unknown_name_gets_the_nearest():
    with pytest.raises(InputError, match="did you mean 'haberman'"):
        read_uci("uci:habermann")


def test_all_14_sets_have_their_shapes(data, monkeypatch):
    monkeypatch.setenv("DESUITE_DATA", str(data))
    assert [len(read_uci(name)) for name in UCI_SETS] == [
        *(150, 625, 699, 306, 768, 210, 310, 270, 100, 1372, 583, 961, 440, 178)
    ]
