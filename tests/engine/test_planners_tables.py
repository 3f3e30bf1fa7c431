"""Tables as planners keep them: each is read rightly without a warning, or gets one that names what settles it."""

import gzip
import io
import zipfile

import openpyxl
import pandas as pd
import pytest

import ringcode
from ringcode_engine.base.messages import Give, warnings_first
from ringcode_engine.files.instances import read_draft
from ringcode_engine.files.overrides import Overrides
from ringcode_engine.files.sheets import delimited_sheet, workbook_sheets
from workbooks import load, refusal, sheets_of, told, workbook

ENDS = "A end,Z end,"
LIST = f"{ENDS}Rate (Gbit/s)\nOslo,Bergen,10\nOslo,Molde,2.5\nBergen,Molde,5\n"
BOTH = "Oslo=Bergen:8 Oslo=Molde:2 Bergen=Molde:4"
SYMMETRIC = "Gbit/s,Oslo,Bergen,Molde\nOslo,-,10,2.5\nBergen,10,-,5\nMolde,2.5,5,-\n"
UNEVEN, FORTH, BACK = "Oslo,-,8\nBergen,2,-", "Oslo>Bergen:8 Bergen>Oslo:2", "Bergen>Oslo:8 Oslo>Bergen:2"
ONE, TEN = "Oslo=Bergen:", f"{ENDS}Rate\nOslo,Bergen,10GbE\n"
SUMMED = "Gbit/s,Oslo,Bergen,Molde,{0}\nOslo,-,10,2.5,12.5\nBergen,10,-,5,15\nMolde,2.5,5,-,7.5\n{0},12.5,15,7.5,{1}"
XML = """<?xml version="1.0" encoding="ISO-8859-1"?>
<!-- an invented network -->
<network xmlns="http://sndlib.zib.de/network" version="1.0">
 <meta><unit>GBITPERSEC</unit></meta>
 <networkStructure><nodes><node id="Bergen"/><node id="Oslo"/></nodes><links><link id="L"/></links></networkStructure>
 <demands>
  <demand id="a"><source>Oslo</source><target>Bergen</target><demandValue> 10.000 </demandValue></demand>
  <demand id="b"><source>Bergen</source><target>Oslo</target><demandValue>2.5</demandValue></demand>
  <demand id="c"><source>Oslo</source><target>Oslo</target><demandValue>1</demandValue></demand>
 </demands>
</network>"""


def read(content, **keywords):
    content = sheets_of(**content) if isinstance(content, dict) else content
    return load(content, **({"line": "OTU4"} | keywords))


def services(instance):
    return " ".join(
        f"{'='.join(group.members) if group.all_to_all else '+'.join(group.senders) + '>' + '+'.join(group.receivers)}"
        f":{group.rate}"
        for group in instance.groups
    )


ORDINARY = {
    "a total without a label": (LIST + ",,17.5", BOTH),
    "a total in another language": (LIST + "Yhteensä,,17.5", BOTH),
    "a total at the top": (LIST.replace("\n", "\nAll circuits,,17.5\n", 1), BOTH),
    "a rounded total": (LIST.replace("2.5", "2.46") + ",,17.5", BOTH),
    "a total of signals": (TEN + "Oslo,Molde,2.5G\nBergen,Molde,5G\n,,17.5", BOTH),
    "a total of quantities": (f"{ENDS}Rate,Qty\nOslo,Bergen,10G,1\nOslo,Molde,1G,2\nBergen,Molde,1G,4\n,,,7", BOTH),
    "subtotals": (LIST.replace("Bergen,Molde", "Oslo,Total,12.5\nBergen,Molde") + "Bergen,Total,5\nTotal,,17.5", BOTH),
    "sums by chance that have names like the others": (
        f"ID,{ENDS}Rate\nk1,A,B,1\nk2,A,C,1\nk3,A,DC,2\nk4,B,C,1\nk5,B,DC,1", "A=B:1 A=C:1 A=DC:2 B=C:1 B=DC:1"
    ),
    "an equal rate to a site called total": (TEN + "Bergen,Total Oil,10GbE", "Oslo=Bergen:8 Bergen=Total Oil:8"),
    "a service with a name like a signature": (f"Name,{ENDS}Rate\nc,A,B,1\nStand by,C,D,2", "A=B:1 C=D:2"),
    "a grand total without its column": (",A,B\nA,,1\nB,1,\nTotal,1,1,2", "A=B:1"),
    "a grand total below the totals": (SUMMED.format("Alle", "35") + "\nGrand total,,,,35", BOTH),
    "a grand total alone, without a label": (SYMMETRIC + ",,,35", BOTH),
    "a matrix of two sites, one called total": (",A,Total Oil\nA,0,3\nTotal Oil,3,0", "A=Total Oil:3"),
    "totals that add up a site called total": (
        SUMMED.format("Total sent", "-").replace("Molde", "Total Oil"), BOTH.replace("Molde", "Total Oil")
    ),
    "two rows of totals": (SUMMED.format("All", "35") + "\nTotal,25,30,15,70", BOTH),
    "a title that names a state": ("Detroit MI ring\n,Oslo,Bergen\n" + UNEVEN, FORTH),
    "nothing has ended": (f"{ENDS}Rate,Cancelled,Customer\nA,B,1,No,Decoma\nB,C,1,,Bank", "A=B:1 B=C:1"),
    "a column of units": (f"{ENDS}Bandwidth,Bandwidth unit\nA,B,100,Mbps\nB,C,40,Gbps", "A=B:1 B=C:31"),
    "a list and its pivot": ({"List": LIST, "Pivot": "Sum of Gbps\nRow Labels,Bergen,Molde\nOslo,10,2.5"}, BOTH),
    "receivers down the side": ("Rx \\ Tx,Oslo,Bergen\n" + UNEVEN, BACK),
    "a circuit that is a sum by chance": (LIST.replace("Molde,5", "Molde,12.5"), BOTH.replace(":4", ":10")),
    "a site with total in its name": (TEN + "Oslo,Total Oil,1GbE", "Oslo=Bergen:8 Oslo=Total Oil:1"),
    "a total of groups": ("group,members,rate\na,A;B,1\nb,B;C,2\nAlle,,3", "A=B:1 B=C:2"),
    "a member that is a sum by chance": ("group,site,rate\na,A,1\na,B,1\na,C,2", "A+B+C>A+B+C:2"),
    "a matrix with totals": (SUMMED.format("All traffic", ""), BOTH),
    "a matrix with a grand total": (SUMMED.format("Summe", "35"), BOTH),
    "a matrix with unlabelled totals": (SUMMED.format("", "35"), BOTH),
    "a matrix with two kinds of total": (SUMMED.format("Sent", "").replace("\nSent", "\nReceived"), BOTH),
    "an even matrix": (",A,B,C\nA,,1,1\nB,1,,1\nC,1,1,", "A=B:1 A=C:1 B=C:1"),
    "marks with their counts": ("site,v,w,In\nA,x,,1\nB,x,x,2\nC,x,x,2\nHow many,3,2,", "A=B=C:1 B=C:1"),
    "notes": (LIST + "\nNotes:\n1. Subject to survey\nPrepared by,K Nord\nApproved by,L Sør,2026-03-01", BOTH),
    "a signature at once": (LIST + "Checked by,K Nord\nRevision:,3", BOTH),
    "notes below a matrix": (SYMMETRIC + "\nPrepared by,K Nord,2026-03-01\nVersion,3", BOTH),
    "notes below memberships": ("group,site,rate\na,A,1\n,B,\n\nPrepared by,K Nord", "A=B:1"),
    "a circuit after a gap": (TEN + "\nMolde,Bodø,1GbE", "Oslo=Bergen:8 Molde=Bodø:1"),
    "ends over site and port": (
        ",A end,,Z end,,\nCircuit,Site,Port,Site,Port,Rate\nk,Oslo,1/1,Bergen,1/2,10GbE", ONE + "8"
    ),
    "a second header below a whole one": (
        "Circuit,A end,,Z end,,Bandwidth\n,Site,Port,Site,Port,Gbit/s\nk,Oslo,1,Bergen,2,10", ONE + "8"
    ),
    "letters below a noun": ("Site,,Traffic\nA,Z,Mbit/s\nOslo,Bergen,10000", ONE + "8"),
    "a title of two cells": ("Register,Spring\n" + TEN, ONE + "8"),
    "NetBox": (
        "ID,Circuit ID,Provider,Type,Status,Tenant,Side A,Side Z,Commit Rate,Description\n"
        "17,k1,Nordnet,Wave,Active,Bank,Oslo,Bergen,10000000,\n40,k2,Nordnet,Wave,Active,Port,Oslo,Molde,1000000,",
        "Oslo=Bergen:8 Oslo=Molde:1",
    ),
    "a pivot table as a list": (
        f"{ENDS}Sum of Gbps\nOslo,Bergen,10\n,Molde,2.5\nOslo Total,,12.5\nBergen,Molde,5\nBergen Total,,5\n"
        "Grand Total,,17.5", BOTH,
    ),
    "a count": (f"{ENDS}Rate,Count\nOslo,Bergen,10GbE,3", ONE + "24"),
    "a column for each client": (f"{ENDS}1GbE,10GbE\nOslo,Bergen,2,1\nOslo,Molde,-,2", ONE + f"2 {ONE}8 Oslo=Molde:16"),
    "a client in the corner": ("1GbE,Oslo,Bergen\nOslo,-,3\nBergen,3,-", ONE + "3"),
    "a client in the header": (f"{ENDS}Number of 10GbE\nOslo,Bergen,3", ONE + "24"),
    "a rate known by its unit": (f"{ENDS}Peak (Gbit/s)\nOslo,Bergen,10", ONE + "8"),
    "a rate known by its signals": (f"{ENDS}Product\nOslo,Bergen,10GbE", ONE + "8"),
    "customers under client": (f"{ENDS}Client,Speed\nOslo,Bergen,The bank,10G", ONE + "8"),
    "a unit in a footnote": (f"{ENDS}Rate\nOslo,Bergen,10\n\n* All rates in Gbit/s", ONE + "8"),
    "a unit after a year": (f"Forecast 2028 Gbit/s\n{ENDS}Rate\nOslo,Bergen,10", ONE + "8"),
    "a word that holds a unit": (f"The Gambit ring\n{ENDS}Rate\nOslo,Bergen,10", ONE + "10"),
    "from over the columns": (",From,\nTo,Oslo,Bergen\n" + UNEVEN, BACK),
    "from above the corner": ("From\nTo,Oslo,Bergen\n" + UNEVEN, BACK),
    "to below the corner": ("From,Oslo,Bergen\nTo\n" + UNEVEN, BACK),
    "to beside the rows": (",,Oslo,Bergen\nDestination,Oslo,-,8\n,Bergen,2,-", BACK),
    "to over the columns": (",To,\nFrom,Oslo,Bergen\n" + UNEVEN, FORTH),
    "arrows in the corner": ("To \u2192 / From \u2193,Oslo,Bergen\n" + UNEVEN, FORTH),
    "traffic on the diagonal": (",Oslo,Bergen\n" + UNEVEN.replace("-", "5"), FORTH),
    "a column of text beside a matrix": (",Region,Oslo,Bergen\nOslo,East,-,8\nBergen,West,2,-", FORTH),
    "commas in names": ('from,to,rate\n"Ely, NV","Ada, OK",2\n"Ada, OK","Ely, NV",2\n"Ada, OK","Hope, AR",1',
                        "Ely, NV>Ada, OK:2 Ada, OK>Ely, NV:2 Ada, OK>Hope, AR:1"),
    "full-width letters": (TEN + "\uff2f\uff53\uff4c\uff4f,Molde,1GbE", "Oslo=Bergen:8 Oslo=Molde:1"),
    "columns that only describe": (
        f"No.,Customer,{ENDS}Rate,A port,Status,Protection,Year\n"
        + "".join(f"{n},{'PQ'[n % 2]},Oslo,Bergen,1G,{n + 4},Live,none,2027\n" for n in (1, 2, 3, 4)),
        " ".join([ONE + "1"] * 4),
    ),
    "SNDlib's XML": (XML, FORTH),
    "a sheet of distances": ({"Traffic": SYMMETRIC, "Fibre": SYMMETRIC.replace("Gbit/s", "km")}, BOTH),
    "a sheet named for its unit": ({"Delay (ms)": SYMMETRIC.replace("Gbit/s", ""), "Circuits": LIST}, BOTH),
    "a title with a unit": ({"Circuits": LIST, "Other": "In miles\n" + SYMMETRIC.replace("Gbit/s", "")}, BOTH),
}  # fmt: skip


@pytest.mark.parametrize(("content", "expected"), ORDINARY.values(), ids=ORDINARY)
def test_an_ordinary_table_is_read_without_a_warning(content, expected):
    assert services(read(content, strict=True)) == expected


@pytest.mark.parametrize(
    "content",
    [
        "Sum of Gbps,Column Labels\nRow Labels,Bergen,Molde,Grand Total\nOslo,10,2.5,12.5\nBergen,,5,5\n"
        "Grand Total,10,7.5,17.5",
        "Sum of Gbps,Z end\nA end,Bergen,Molde,(blank),Grand Total\nOslo,10,2.5,,12.5\nBergen,,5,,5\n(blank)\n"
        "Grand Total,10,7.5,,17.5",
        "Gbit/s,Bergen,Molde\nOslo,10,2.5\nBergen,,5",
        "Gbit/s,Oslo,Bergen,Molde\nOslo,X,10,2.5\nBergen,X,X,5\nMolde,X,X,X",
        "Gbit/s,Oslo,Bergen,Molde\nOslo,,10,2.5\nBergen,n/a,,5\nMolde,n/a,n/a,",
    ],
)
def test_half_a_matrix(content):
    assert services(read(content, both_ways=True, strict=True)) == BOTH
    assert "only one triangle" in refusal(content, line="OTU4")


DOUBTFUL = {
    "numbers": (f"{ENDS}Rate,Lanes\nOslo,Bergen,10G,4", "column D ('Lanes'): it holds numbers, such as '4'"),
    "a second rate": (f"{ENDS}Rate,Next year\nOslo,Bergen,10G,100G", "column D ('Next year'): it holds numbers"),
    "a status": (f"{ENDS}Rate,Status\nA,B,1,Live\nB,C,1,Ceased", "'Live' (1 row), 'Ceased' (1 row)"),
    "states by any name": (f"{ENDS}Rate,Tila\nA,B,1,on\nB,C,1,off\nA,C,1,on\nC,D,1,on", "'on' (3 rows), 'off'"),
    "an end in a remark": (f"{ENDS}Rate,Notes\nA,B,1,\nB,C,1,cancelled in May", "'cancelled in May' (1 row)"),
    "a date of ending": (f"{ENDS}Rate,Cease date\nA,B,1,\nB,C,1,2025-01-31", "column D ('Cease date')"),
    "years": (f"When,{ENDS}Rate\n2027,A,B,1\n2028,A,B,2", "The traffic of these years is added together"),
    "protection": (f"{ENDS}Rate,Backup\nA,B,1,1+1", "it may ask for protection ('1+1')"),
    "one circuit from each end": (f"ID,{ENDS}Rate\nk,A,B,1\nk,B,A,1", "row 3: 'k' is listed again"),
    "a unit that is mentioned": (f"{ENDS}Rate\nA,B,100\n\nThe Gbit/s are estimates", "row 4: 'The Gbit/s are"),
    "two units": (f"In Gbit/s\n{ENDS}Rate (Mbit/s)\nA,B,100", "names Gbit/s, but bare numbers are taken as Mbit/s"),
    "a client in a title": (f"Number of 10GbE circuits\n{ENDS}Rate\nA,B,2", "names 10GbE"),
    "a client or the line": ("100G,A,B\nA,-,2\nB,2,-", "names 100G"),
    "bits or bytes": (f"{ENDS}Rate (MB)\nA,B,800", "may mean bits or bytes"),
    "bits or bytes in a cell": (f"{ENDS}Rate\nA,B,800MB", "'800MB' may mean bits or bytes"),
    "a unit on another sheet": ({"Readme": "All rates in Gbit/s", "List": f"{ENDS}Rate\nA,B,9"}, "'Readme', row 1"),
    "a count of rows": ("Count of ID,Column Labels\nRow Labels,A,B\nA,,2\nB,1,", "names a count of rows"),
    "a total with two ends": (LIST + "Whole,network,17.5", "row 5: this looks like the sum"),
    "subtotals by any name": (
        LIST.replace("Bergen,Molde", "Oslo,Alle,12.5\nBergen,Molde") + "Bergen,Alle,5",
        "rows 4, 6:",
    ),
    "another figure below": (LIST + "Average,,5.83", "row 5: this looks like"),
    "totals that are out of date": (SUMMED.format("Alle", "35").replace("-,10", "-,9"), "column E ('Alle')"),
    "totals that meet in a zero": (SUMMED.format("Alle", "0").replace("-", "0"), "column E ('Alle'): this looks like"),
    "a grand total by any name": (SYMMETRIC + "Gesamt,,,35", "row 5: this looks like the sum"),
    "the totals of two sites": ("Gbit/s,A,B,Alle\nA,-,20,20\nB,3,-,3\nAlle,3,20,", "column D ('Alle'): this may be"),
    "old totals above a grand total": (
        SUMMED.format("Total sent", "").replace("-,10", "-,9") + "\nTotal,,,,35",
        "column E ('Total sent')",
    ),
    "units by any name": (f"{ENDS}Rate,UoM\nA,B,100,M\nB,C,40,G", "it holds 'M' and 'G', but is not used"),
    "directions by any name": (f"{ENDS}Rate,Type\nA,B,1,One way\nB,C,1,Two way", "it holds 'One way' and"),
    "a direction in a title": ("All circuits are unidirectional\n" + TEN, "speaks of the circuits' direction"),
    "a strange unit": (f"{ENDS}Volume (TB/month)\nA,B,2", "names TB/month"),
    "a client in brackets": (f"{ENDS}Bandwidth (10G)\nA,B,2", "names 10G"),
    "a length in a footnote": (",A,B\nA,,3\nB,3,\n\nAll distances in km", "names km"),
    "a title that may mean costs": ("Low cost option\n,A,B\nA,,3\nB,3,", "so it may not be traffic"),
    "a count by another name": (f"{ENDS}Rate,Lanes per customer\nA,B,1,4", "it holds numbers"),
    "sides in other words": ("Nach/Von,Oslo,Bergen\n" + UNEVEN, "not clear which way the matrix runs"),
    "a matrix of who knows what": ({"List": LIST, "RTT": ",Oslo,Bergen\n" + UNEVEN}, "nothing says that its matrix"),
    "a sheet of what has ended": ({"List": LIST, "Ceased": "from,to,rate\nA,B,1\nB,A,2"}, "services have ended"),
    "a list in other words": ({"List": LIST, "Neu": "Von,Nach,Menge\nOslo,Molde,4"}, "The headers are 'Von'"),
    "a site or a total": (LIST + "Oslo,Bodø,17.5", "row 5: this may be a total"),
    "a sum like a site": (SUMMED.format("Alle", "-"), "column E ('Alle'): this looks like the sum"),
    "an unknown signature": (LIST + "\nLaatinut,K Nord", "row 6: 'Laatinut, K Nord' has no rate"),
    "a heading": (TEN + "Ceased circuits\nOslo,Molde,1G", "row 3: 'Ceased circuits' has no rate"),
    "a second matrix": (f"{SYMMETRIC}\nNext year\n{SYMMETRIC}", "sites and amounts in rows 8-10"),
    "a corner that says to": ("To,Oslo,Bergen\n" + UNEVEN, "not clear which way the matrix runs"),
    "a mark among numbers": (",A,B,C\nA,,x,2\nB,3,,1\nC,1,1,", "row 2, column C: a mark among numbers"),
    "numbers for names": (",2,4\n2,,3\n4,3,", "the numbers 2, 4 are taken for the sites' names"),
    "a name or a list": ('from,to,rate,direction\nEly,"Hope, AR",1,one way', "'Hope, AR' is taken for two sites"),
    "a setting above a table": ("Hub,Oslo\n" + TEN, "row 1: 'Hub' is 'Oslo' here"),
    "a matrix that may be traffic": ({"List": LIST, "Long distance": SYMMETRIC.replace("Gbit/s", "")}, "a matrix"),
    "a matrix without names": ({"List": LIST, "Old": "0,1,2\n1,0,3\n2,3,0"}, "sheet 'Old': it holds a matrix"),
    "a list without rates": ({"List": LIST, "New": f"{ENDS}Menge\nOslo,Molde,4"}, "no column for 'rate'"),
    "an inventory that lacks a site": ({"List": LIST, "Sites": "Site\nOslo\nMolde"}, "does not list 'Bergen'"),
    "running distances": ({"List": LIST, "Ring": "Site,km\nOslo,0\nBergen,9\nMolde,30"}, "its lengths only rise"),
    "a length or a total": (
        {"List": TEN, "Ring": "Site,km\nOslo,7\nBergen,9\nOmkrets,16"},
        "row 4: this may be a total",
    ),
    "spans by another name": ({"List": TEN, "Ring": "Site,Avstand\nOslo,7\nBergen,9"}, "('Avstand'): it holds numbers"),
    "a hub among the roles": ({"List": TEN, "Ring": "Site,Kind\nOslo,Hub\nBergen,Spoke"}, "it calls 'Oslo' a hub"),
}
_FILLED_IN = {"ring": {"2,4": "2;4", "Hope": "Ely;Hope, AR", "Sites": "Oslo;Bergen;Molde"}}


@pytest.mark.parametrize(("content", "cause"), DOUBTFUL.values(), ids=DOUBTFUL)
def test_a_doubt_is_a_warning_and_its_last_advice_settles_it(content, cause):
    (warning,), _ = warnings_first(read(content).messages)
    assert cause in warning
    assert warning.place.startswith("ring.csv")
    assert cause in refusal(sheets_of(**content) if isinstance(content, dict) else content, line="OTU4", strict=True)
    *_, advice = (part for part in warning.parts if isinstance(part, Give))
    value = advice.value or next(own for sign, own in _FILLED_IN[advice.option].items() if sign in str(content))
    read(content, strict=True, **{advice.option: value})


@pytest.mark.parametrize(
    "content", [content for content, _ in (*ORDINARY.values(), *DOUBTFUL.values()) if content != XML]
)
def test_every_cell_is_accounted_for_once(content):
    if isinstance(content, dict):
        sheets = workbook_sheets(content := sheets_of(**content), "file")
    else:
        sheets, content = [delimited_sheet(content, "file", ",")], content.encode()
    cells = sum(len(row.filled) for sheet in sheets for row in sheet.rows)
    assert read_draft(content, "file", Overrides()).cells.total() == cells


REGISTER = "Von,Nach,Menge,Stand,Jahr\nOslo,Bergen,10,an,2027\nOslo,Molde,5,aus,2027\nBergen,Molde,2.5,,2028"
MEANT = {"Von": "A end", "nach": "Z end", "Menge": "Gbit/s"}


@pytest.mark.parametrize(
    ("content", "keywords", "expected"),
    [
        (REGISTER, {"column": MEANT, "only": "Stand=AN"}, ONE + "8"),
        (REGISTER, {"column": MEANT, "only": ["Stand=aus", "Stand=(blank)"]}, "Oslo=Molde:4 Bergen=Molde:2"),
        (REGISTER, {"column": MEANT, "only": {"Jahr": 2027, "Nach": ["Molde"]}}, "Oslo=Molde:4"),
        (REGISTER, {"column": ["A=to", "column B=from", "C=rate"], "only": "rows=2"}, "Bergen>Oslo:10"),
        ("Oslo,Bergen,10G\nOslo,Molde,1G", {"column": ["A=A end", "B=Z end", "C=rate"]}, f"{ONE}8 Oslo=Molde:1"),
        (f"{ENDS}2027,2028\nOslo,Bergen,1,2", {"column": "2028=rate"}, ONE + "2"),
        (f"{ENDS}Rate,Peak (Mbit/s)\nOslo,Bergen,1,2500", {"column": "Peak=rate"}, ONE + "2"),
        (f"{ENDS}Rate,Count\nOslo,Bergen,1,4", {"column": "Count=ignore"}, ONE + "1"),
        (f"{ENDS}Rate,Rate\nOslo,Bergen,1,4", {"column": "column C=ignore"}, ONE + "4"),
        (f"{ENDS}Links\nOslo,Bergen,2", {"column": "Links=10GbE"}, ONE + "16"),
        (f"{ENDS}Rate\nOslo,Bergen,2", {"unit": "10GbE"}, ONE + "16"),
        ("Team,P,Q,R,Size\nt,A,B,C,2", {"column": [*(f"{c}=members" for c in "PQR"), "Size=rate"]}, "A=B=C:2"),
        ("group,site,rate,Year\na,A,1,2027\nb,A,1,2027\n,B,2,2028\n,C,2,2028", {"only": "Year=2028"}, "B=C:2"),
        (LIST + "Whole,network,17.5", {"only": "rows=2-5"}, BOTH + " Whole=network:14"),
        (SYMMETRIC, {"column": "Molde=ignore"}, ONE + "8"),
        (",Oslo,Bergen\n" + UNEVEN, {"column": "column A=to"}, BACK),
        (f"{SYMMETRIC}\nIn Mbit/s\n,Oslo,Bergen\nOslo,-,2500\nBergen,2500,-", {"only": "rows=8-9"}, ONE + "2"),
        ("Circuit,Route,Rate\nk,Oslo - Bergen,10G", {"column": "Route=members"}, ONE + "8"),
        (",A,B,,km,A,B\nA,-,1,,A,-,9\nB,1,-,,B,9,-", {"column": ["F=ignore", "G=ignore"], "strict": True}, "A=B:1"),
        ({"P": f"{ENDS}Rate,State\nA,B,1,Live", "Q": "from,to,rate,State\nA,C,1,Old"}, {"only": "State=Live"}, "A=B:1"),
        ("0,8\n2,0", {"ring": "Oslo,Bergen"}, FORTH),
        ({"List": REGISTER, "Other": "Von\nx"}, {"column": MEANT, "only": "List!Stand=an"}, ONE + "8"),
    ],
)  # fmt: skip
def test_the_user_has_the_last_word(content, keywords, expected):
    assert services(read(content, **keywords)) == expected


@pytest.mark.parametrize(
    ("content", "keywords", "message"),
    [
        (LIST, {"column": "Rat=ignore"}, "column names 'Rat', but no table that is read has that column."),
        (LIST, {"column": "A end=begin"}, "there is no meaning 'begin'"),
        (LIST, {"column": "A end"}, "must have the form HEADER=MEANING"),
        (LIST, {"only": "Status=Live"}, "only names 'Status', but no list that is read has that column"),
        (SYMMETRIC, {"only": "Oslo=10"}, "no list that is read"),
        (LIST, {"only": "A end=Olso"}, "no row has 'Olso', which only asks for. Did you mean 'Oslo'?"),
        (LIST, {"only": "A end=Olso,Bergen", "strict": True}, "no row has 'Olso'"),
        (LIST, {"only": "rows=two"}, "must give the numbers of rows"),
        (LIST, {"unit": "Gbx"}, "There is no unit 'Gbx'"),
        (LIST + "Oslo,Bodø,", {}, "row 5: group 'Oslo - Bodø': the rate is missing"),
        (LIST + "Oslo,,17.5\nMolde,Bodø,1", {}, "row 5: there is no site under 'Z end'"),
        (f"ID,{ENDS}Rate\nk1,A,B,1\nk2,B,C,1\nk3,,,2", {}, "to plan without row 4, give only={'rows': ['2-3']}"),
        (LIST, {"only": "rows=9-2"}, "must give the numbers of rows"),
        (f"{ENDS}Gbit/s\n,,2027,2028\nA,B,1,2", {}, "Give column={'Gbit/s (2027)': 'rate'}, or choose another"),
        ("Mbit/s,Oslo,Molde,Bodø\nOSL,-,1,2\nMOL,1,-,3", {}, "A matrix needs the same names"),
        ({"List": LIST, "Ring": "From,To,km\nOslo,Molde,9"}, {}, "or give column={'From': 'site'}"),
        (SYMMETRIC.replace("Gbit/s", "Circuit length (m)"), {}, "is marked 'metres', so it is not traffic"),
        ("0,4,2\n4,0,3\n2,3,0", {}, "no names for its sites. Give ring"),
        ("5,4,2\n4,7,3\n2,3,1", {}, "no names for its sites"),
        (",A,B,Oslo,Molde\nA,,1,2,1\nB,3,,1,1", {"strict": True}, "only one side of the matrix has the sites 'Oslo'"),
        (",4,2\n4,,2\n2,4,", {}, "no names for its sites"),
        (SYMMETRIC.replace("Gbit/s", "km"), {}, "is marked 'km', so it is not traffic"),
        (REGISTER, {}, "The headers are 'Von', 'Nach', 'Menge', 'Stand', 'Jahr'"),
        (REGISTER, {"column": ["Von=A end", "Nach=A end"]}, "{'Von': 'A end', 'Nach': 'Z end', 'Menge': 'rate'}"),
        (
            REGISTER,
            {"column": ["Von=A end", "Nach=Z end", "Stand=A end", "Menge=rate"]},
            "columns A and D could each be the 'A end'. Give column={'Stand': 'ignore'}",
        ),
        (f"Name,Name,{ENDS}Rate\nx,y,A,B,1", {}, "could each be the 'name'. Give column={'column A': 'name'}"),
        (
            {"Traffic": "Gbit/s,A,B\nAa,0,1\nB,2,0", "Distances": "km,A,B\nA,0,9\nB,9,0"},
            {},
            "sheet 'Traffic', row 1: The headers are 'Gbit/s', 'A', 'B'",
        ),
        (XML[:-30], {}, "not well-formed XML"),
        (XML.replace("<source>Bergen</source>", ""), {}, "demand 2: it has no <source>"),
        (XML.replace("<!-- an invented network -->", '<!DOCTYPE n [<!ENTITY a "b">]>'), {}, "declares XML entities"),
    ],
)
def test_what_cannot_be_read_names_its_cause(content, keywords, message):
    content = sheets_of(**content) if isinstance(content, dict) else content
    assert message in refusal(content, "ring.xml" if "<?xml" in str(content) else "ring.csv", line="OTU4", **keywords)


@pytest.mark.parametrize("content", [REGISTER, "Spring survey\n\n" + REGISTER, REGISTER.partition("\n")[2]])
def test_the_guess_in_a_refusal_reads_the_file(content):
    with pytest.raises(ringcode.InputError) as raised:
        read(content.replace(",2027", "").replace(",2028", "").replace(",Jahr", ""))
    (advice,) = (part for message in raised.value.messages for part in message.parts if isinstance(part, Give))
    assert services(read(content, column=advice.value, unit="Gbit/s")) == "Oslo=Bergen:8 Oslo=Molde:4 Bergen=Molde:2"


SPANS = "Site,km\nMolde,10\nOslo,20\nBergen,30"


@pytest.mark.parametrize(
    ("sheets", "keywords", "km"),
    [
        ({"Sites": SPANS}, {}, (10, 20, 30)),
        ({"Sites": "Site,Address,Floor\nMolde,Torget 1,2\nOslo,Kaia 9,4\nBergen,Nes 3,1"}, {}, None),
        ({"Ring": SPANS, "Sites": "Site\nOslo\nBergen\nMolde"}, {}, (10, 20, 30)),
        ({"Ring": SPANS + "\nTotal,60\n\nSurveyed by,K Nord"}, {}, (10, 20, 30)),
        ({"Ring": SPANS + "\n,60"}, {}, (10, 20, 30)),
        ({"Ring": SPANS + "\nMolde"}, {}, (10, 20, 30)),
        ({"Ring": "Distances in miles\n\n" + SPANS.replace("km", "Distance")}, {}, (16.093, 32.187, 48.28)),
        ({"Ring": SPANS.replace("km", "Length") + "\n\nAll lengths are in metres"}, {}, (0.01, 0.02, 0.03)),
        ({"Ring": SPANS.replace("30", "30 mi")}, {}, (10, 20, 48.28)),
        ({"Ring": SPANS.replace("km", "km from previous")}, {}, (20, 30, 10)),
        ({"Ring": "Site,Cumulative km\nMolde,0\nOslo,10\nBergen,30\nMolde,60"}, {}, (10, 20, 30)),
        ({"Ring": "Sted,L\nMolde,10\nOslo,30\nBergen,60"}, {"column": ["Sted=site", "L=cumulative km"]}, (10, 20, 30)),
    ],
)  # fmt: skip
def test_the_ring_and_its_spans(sheets, keywords, km):
    instance = read({"Circuits": LIST, **sheets}, strict=True, **keywords)
    assert (instance.ring, instance.km) == (("Molde", "Oslo", "Bergen"), km)


@pytest.mark.parametrize("km", [None, [0, 1, 2, 3, 4, 10]])
@pytest.mark.parametrize(
    "names", [("Total", "Total Oil", "Checked by", "Sum total"), ("Idle", "Sum", "note:", "Source")]
)
def test_a_saved_ring_opens_whole_whatever_its_sites_are_called(names, km):
    groups = [ringcode.Group("a", ["A", "B"], 1), ringcode.Group("Stand by", ["A", names[1]], 1)]
    instance = ringcode.Instance(4, groups, ["A", "B", *names], km=km)
    ringcode.save(instance, "ring.xlsx")
    assert ringcode.load("ring.xlsx", strict=True) == instance


def test_a_list_of_addresses_in_the_order_of_the_alphabet_is_no_ring():
    sites = "Site,Address,Lat\nBergen,Nes 3,60.4\nBodø,Kaia 9,67.3\nMolde,Torget 1,62.7\nOslo,Kaia 2,59.9"
    assert read({"List": LIST, "Sites": sites}, strict=True).ring == ("Oslo", "Bergen", "Molde")


@pytest.mark.parametrize(
    ("line", "rates"),
    [
        ("OTU4", {"103.125G": 80, "10.3125G": 8, "41.25G": 31, "9953.28M": 8, "100000 Mbit/s": 80, "25.78125G": 20}),
        ("OTU4", {"1296M": 1, "1297M": 2, "20G": 16, "60G": 47, "200G": 160, "10000000000 bit/s": 8}),
        (
            "OTU4",
            {"800 MB/s": 7, "1600 MBps": 11, "500 MByte/s": 4, "1 GB/s": 7, "800 Mb/s": 1, "10GB": 8, "1 GBPS": 1},
        ),
        ("OTU4", {"10GBASE-LR": 8, "1000BASE-LX": 1, "100GBASE-LR4": 80, "FE": 1, "100BASE-TX": 1, "10GE LAN": 8}),
        ("OTU2", {"5G": 5, "4.9G": 4, "2.5G": 2, "1.25G": 1, "10G": 8, "20G": 16}),
        ("OC-192", {"155.52M": 3, "622.08M": 12, "2488.32M": 48}),
    ],
)
def test_bit_rates(line, rates):
    instance = read(ENDS + "Rate\n" + "".join(f"A,B,{rate}\n" for rate in rates), line=line, strict=True)
    assert dict(zip(rates, (group.rate for group in instance.groups), strict=True)) == rates


@pytest.mark.parametrize("line", ["OTU2", "OTU3", "OTU4", "OTUC4"])
@pytest.mark.parametrize(("client", "megabits"), [("4GFC", 4250), ("8GFC", 8500), ("3G-SDI", 2970), ("6G-SDI", 5940)])
def test_a_bit_rate_takes_what_a_client_of_that_rate_does(line, client, megabits):
    named, bare = read(f"{ENDS}Rate\nA,B,{client}\nA,B,{megabits - 1}M", line=line).groups
    assert named.rate == bare.rate


@pytest.mark.parametrize(
    ("header", "value", "code", "units"),
    [
        ("Rate", 2540, '0.0,"G"', 2), ("Rate", 400, '0," Gbit/s"', 1), ("Rate", 10_400, '0,"G"', 9),
        ("Rate (Mbit/s)", 5000, '0.0,"k"', 4), ("Rate (Mbit/s)", 5000, '0.0,"M"', 4), ("Rate", 2, "0%", 2),
        ("Rate", 3, '0" pcs"', 3), ("Rate", 2000, "0,", 2000), ("Rate (Mbit/s)", 1.125, "General", 1),
    ],
)  # fmt: skip
def test_a_number_format_never_changes_a_value(header, value, code, units):
    book = openpyxl.load_workbook(io.BytesIO(workbook("xlsx", S=[["A end", "Z end", header], ["A", "B", value]])))
    book.active["C2"].number_format = code
    book.save(content := io.BytesIO())
    assert read(content.getvalue()).groups[0].rate == units


def test_a_stored_rate_stays_though_its_client_now_takes_fewer_units():
    group = {"name": "a", "members": ["A", "B"], "rate": 83, "client": "103.125G"}
    instance = ringcode.load({"line": "OTU4", "groups": [group]})
    assert instance.groups[0].rate == 83
    assert "which takes 80 on OTU4" in told(instance)


def zipped(*names):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as packed:
        for name in names:
            packed.writestr(name, "text")
    return content.getvalue()


@pytest.mark.parametrize(
    ("name", "content", "kind"),
    [
        ("ring.xls", "<html><body><table><tr><th>A end</th></tr></table></body></html>", "a web page"),
        ("ring.xls", "\n<table border=1><tr><td>A</td></tr></table>", "a web page"),
        ("ring.xls", '<?xml version="1.0"?><Workbook xmlns="urn:x"></Workbook>', "Excel 2003"),
        ("ring.xml", "<circuits><circuit/></circuits>", "XML, but not that of SNDlib"),
        ("ring.csv", "%PDF-1.4\n1 0 obj\n", "a PDF document"),
        ("ring.docx", zipped("[Content_Types].xml", "word/document.xml"), "Word"),
        ("ring.zip", zipped("ring.csv"), "a compressed archive (ZIP)"),
        ("ring.csv.gz", gzip.compress(LIST.encode(), mtime=0), "a compressed archive (GZ)"),
        ("ring.numbers", zipped("Index/Document.iwa"), "Apple Numbers"),
        ("ring.png", b"\x89PNG\r\n\x1a\n" + bytes(40), "an image"),
        ("ring.parquet", pd.DataFrame({"a": [1]}).to_parquet(), "a Parquet file"),
        ("ring.yaml", "groups:\n  - members: [A, B]\n", "YAML"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_another_kind_of_file_is_refused_by_its_name(name, content, kind):
    assert kind in refusal(content, name, g=4)
