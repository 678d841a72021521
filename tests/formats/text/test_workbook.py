import datetime
import io
import zipfile

import pytest

from acg_host.formats import read_network, read_requests
from acg_host.formats.text import workbook as reader
from acg_host.model.constraints import Bandwidth
from acg_host.model.errors import InputError
from tests.formats.samples import refusal
from tests.formats.workbooks import workbook

LINKS = [["Q1"], [], ["Site A", "Site B", "Cost", "Loss", "SRLG"], ["a", "b", 1.234, 0.001, 7]]
LINKS += [["b", 12, 100, 0.02], ["Total", None, "=SUM(C4:C5)"]]


def test_cells_mean_what_the_sheet_shows(save):
    def adjust(book):
        sheet = book["Links"]
        sheet["D4"].number_format = sheet["D5"].number_format = "0.0%"
        sheet.merge_cells("E4:E5")
        sheet.row_dimensions[5].hidden = True

    network = read_network(save(workbook({"Links": LINKS}, adjust)))
    assert (network.nodes, network.metric("cost").tolist()) == (["a", "b", "12"], [1.234, 100])
    assert (network.metric("loss").tolist(), network.units["loss"]) == ([0.1, 2], "%")
    assert network.srlgs["7"].tolist() == [0, 1]
    assert "hidden rows" in network.remarks.warnings[0]


@pytest.mark.parametrize("cell", [datetime.date(2025, 5, 1), "1,000", "#REF!", "=A1", True])
def test_a_cell_that_is_no_number_names_its_sheet_and_row(save, cell):
    network = read_network(save(workbook({"Links": [*LINKS, ["a", "b", cell]]})))
    with pytest.raises(InputError, match='sheet "Links" row 7: cost'):
        network.metric("cost")


def test_of_several_tables_one_is_chosen_and_the_other_may_hold_requests(save):
    path = save(workbook({"Links": LINKS, "Asks": [["From", "To", "BW"], ["a", "b", 5]]}))
    assert '"Links", "Asks". Choose' in refusal(path)
    with pytest.raises(InputError, match='Did you mean "Links"'):
        read_network(path, sheet="Link")
    (request,) = read_requests(path, read_network(path, sheet="links"))
    assert request.constraints == [Bandwidth(5)]


def test_a_damaged_or_swollen_workbook_is_refused(save, monkeypatch):
    whole, damaged = workbook({"Links": LINKS}), io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(whole)) as old, zipfile.ZipFile(damaged, "w") as new:
        for part in old.namelist():
            new.writestr(part, old.read(part)[: -200 if "sheet1" in part else None])
    assert "damaged or cut off" in refusal(save(damaged.getvalue()))
    assert "cut off" in refusal(save(whole[:-100]))
    monkeypatch.setattr(reader, "MAX_UNPACKED", 1000)
    assert "unpacks to over" in refusal(save(whole))
