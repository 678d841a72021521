"""Small inventories, each with its flags and the right cost, error or warning."""

from tests.formats.workbooks import workbook


def table(headings, first, second, direct):
    """OSL to HEL over STO, or directly."""
    return f"A-End,Z-End,{headings}\nOSL,STO,{first}\nSTO,HEL,{second}\nOSL,HEL,{direct}\n"


def gml(*edges, node=""):
    places = {"OSL": (10.7, 59.9), "STO": (18.1, 59.3), "HEL": (24.9, 60.2)}
    nodes = (f'node [ id "{n}" lon {x} lat {y} {node} ]' for n, (x, y) in places.items())
    ends = ['"OSL" target "STO"', '"STO" target "HEL"', '"OSL" target "HEL"']
    links = (f"edge [ source {pair} {edge} ]" for pair, edge in zip(ends, edges, strict=True))
    return "\n".join(["graph [", *nodes, *links, "]"])


def sheet(headings, first, second, direct, formats=()):
    """A workbook like `table`, with a number format for each cell of its third column."""

    def adjust(book):
        for row, form in enumerate(formats, 2):
            book["Links"].cell(row, 3).number_format = form

    rows = [["OSL", "STO", *first], ["STO", "HEL", *second], ["OSL", "HEL", *direct]]
    return workbook({"Links": [["From", "To", *headings], *rows]}, adjust)


EURO, POUND = "[$€-407] #,##0.00", '"£"#,##0'
NARROW = table("Cost,Capacity (Gbps),Latency (ms)", "2,60,4", "2,60,4", "30,100,3")
DUCTS = table("Cost,SRLG,SRLG 2", "2,11,Duct 4", "2,12,31", "30,13,")
STATUS = table("Cost,Status", "2,Up", "2,PLANNED", "30,up")
TWO_NUMBERS = "Write 2,0000 or 2000"
RIGHT = {
    "a floor by flag": (
        table("cost,bandwidth", "2,60", "2,60", "30,100"),
        "--min bandwidth=100",
        30,
    ),
    "a floor on a speed": (table("cost,Speed", "2,60", "2,60", "30,100"), "--min speed=100", 30),
    "a floor with a unit": (NARROW, "--bandwidth 100000M", 30),
    "a floor on the capacity": (NARROW, "--min bandwidth=61G", 30),
    "a limit in another unit": (NARROW, "--max delay=7900us", 30),
    "a limit named with a unit": (NARROW, "--max latency_us=8000", 4),
    "the released spelling": (NARROW, "--max latency_ms=7.9", 30),
    "the tightest of two": (NARROW, "--max delay=9 --max delay=7000us", 30),
    "a measured delay": (
        gml("cost 2 delay_ms 9", "cost 2 delay_ms 9", "cost 30 delay_ms 9"),
        "--max delay=5",
        None,
    ),
    "a measured latency": (
        gml("cost 2 latency 9", "cost 2 latency 9", "cost 30 latency 9"),
        "--max delay=12",
        30,
    ),
    "a measured length": (
        gml("cost 2 length_km 900", "cost 2 length_km 900", "cost 30 length_km 900"),
        "--max delay=5",
        30,
    ),
    "a second SRLG column": (DUCTS, "--avoid-srlg 31", 30),
    "a space in a group": (DUCTS, "--avoid-srlg 'Duct 4'", 30),
    "groups between spaces": (
        table("Cost,SRLGs", "2,red blue", "2,red", "30,"),
        "--avoid-srlg blue",
        30,
    ),
    "a list in GML": (
        gml('cost 2 srlg "duct 4" srlg "duct 5"', "cost 2", 'cost 30 srlg "duct 6"'),
        "--avoid-srlg 'duct 5'",
        30,
    ),
    "a bracketed list in GML": (
        gml('cost 2 srlgs ["duct 4", "duct 5"]', "cost 2", "cost 30"),
        "--avoid-srlg 'duct 5'",
        30,
    ),
    "a cost with a currency": (
        table("Latency (ms),Cost (EUR)", "1.5,70", "2,70", "1,900"),
        "",
        140,
    ),
    "a cost with a sign": (table("Cost", "€70", "70 €", "€900"), "", 140),
    "a cost by the month": (table("Monthly Cost [€/month]", 70, 70, 900), "", 140),
    "an IGP metric": (table("IGP Metric", 15, 15, 900), "", 30),
    "a doubled space": ("from,to,cost\nOSL,Sankt Olof,3\nSankt  Olof,HEL,3\nOSL,HEL,30\n", "", 6),
    "thousands beside decimals": (
        table("Latency,Cost", "1.5,70", "2.5,70", '3.5,"2,000"'),
        "",
        140,
    ),
    "dates under Start and End": (
        table("Cost,Start,End", *["3,2025-03-01,2028-03-01"] * 2, "30,,"),
        "",
        6,
    ),
    "dates under From and To": (
        table("Cost,From,To", *["3,01/03/2025,01/03/2028"] * 2, "30,,"),
        "",
        6,
    ),
    "a wrapped heading": (
        table('"Latency\n(ms)",Cost', "4,2", "4,2", "3,30"),
        "--max delay=5ms",
        30,
    ),
    "a row of units": (
        table("Delay,Cost\n-,-,us,EUR", "900,2", "900,2", "3,30"),
        "--max delay=1ms",
        30,
    ),
    "a row of units that repeats the headings'": (
        table("delay_us,Cost (EUR)\n-,-,us,EUR", "900,2", "900,2", "3,30"),
        "--max delay=1ms",
        30,
    ),
    "units in cells": (
        table("Latency (ms),Capacity,Cost", "1.5 ms,10G,2", "900 us,100M,2", "1 ms,400G,30"),
        "--max latency_ms=2.4 --bandwidth 0.1",
        4,
    ),
    "one unit in every cell": (
        table("Cost,Delay", "2,900.5 us", "2,99.75 us", "30,7 us"),
        "--max delay=1ms",
        30,
    ),
    "a unit that ends another": (
        table("Cost,Delay", "2,0.5s", "2,400ms", "30,1s"),
        "--max delay=0.9s",
        4,
    ),
    "a totals row": ("Q1 inventory,,\n,,\n" + table("Cost", 2, 2, 30) + "Total,,34\n", "", 4),
    "sites": (NARROW.replace("A-End,Z-End", "Site A,Site B"), "", 4),
    "devices and ports": (
        "A-End Device,A-End Port,Z-End Device,Z-End Port,Cost\nOSL,xe-1/0/0,HEL,xe-2/0/0,7\n",
        "",
        7,
    ),
    "chosen columns": (
        table("Cost,RTT/2 (us),Fee", "2,900,9", "2,900,9", "30,1,1").replace("A-End", "Here"),
        "--column source=here --column target=z-end --column cost=Fee "
        "--column delay=RTT/2 --max delay=2ms",
        1,
    ),
    "a unit given to a column": (
        table("Cost,bw", "2,900", "2,900", "30,1000"),
        "--column bandwidth_mbps=bw --bandwidth 1G",
        30,
    ),
    "a filter": (STATUS, "--where status=UP", 30),
    "a filter against": (STATUS, "--where 'status!=planned'", 30),
    "a filter on two values": (STATUS, "--where Status=up --where Status=planned", 4),
    "a group of links left out": (DUCTS, "--where SRLG=13 --avoid-srlg 31", 30),
    "an avoided pair": (NARROW, "--avoid-link STO,OSL", 30),
    "labels": (table("Cost,IGP", "2,5", "2,5", "30,1"), "--labels 1", 30),
    "the values of nodes": (
        gml("cost 2", "cost 2", "cost 30", node="power 5"),
        "--max power=10",
        30,
    ),
    "the values of the two ends": (
        gml("cost 2", "cost 2", "cost 30", node="power 5"),
        "--max power=9",
        None,
    ),
    "a floor on a word run together": (
        table("cost,availbw", "2,60", "2,60", "30,100"),
        "--min availbw=100",
        30,
    ),
    "a floor on a bare unit": (
        table("cost,Mbps free", "2,600", "2,600", "30,1000"),
        "--min mbps_free=1G",
        30,
    ),
    "a currency before the cost": (table("EUR Cost", 2, 2, 30), "--max cost=€4", 4),
    "thousands after a currency sign": (table("Cost", '"$1,200"', "$900", '"$3,000"'), "", 2100),
    "a column of units": (
        table("Cost,Bandwidth,Unit", "2,100,Mbps", "2,100,Mbps", "30,10,Gbps"),
        "--bandwidth 5G",
        30,
    ),
    "a column of business units": (table("Cost,Unit", "2,US", "2,US", "30,US"), "", 4),
    "a column for the currency": (
        table("Currency,OSPF Cost,Cost", "EUR,1,2", "EUR,1,2", "EUR,1,30"),
        "--max cost=€4",
        4,
    ),
    "groups in a tuple": (
        table("Cost,SRLG", '2,"(17, 21)"', "2,", '3,"(17,)"'),
        "--avoid-srlg 17",
        None,
    ),
    "groups between slashes": (table("Cost,SRG", "2,17/21", "2,", "3,17"), "--avoid-srlg 17", None),
    "ends headed A and Z": (NARROW.replace("-End", ""), "", 4),
    "terminations": (NARROW.replace("A-End,Z-End", "Termination A,Termination Z"), "", 4),
    "headings in two rows": (table("Monthly,One-way\n,,Cost,Delay", "2,1", "2,1", "30,1"), "", 4),
    "headings that span columns": (
        workbook(
            {
                "Links": [
                    ["A-End", None, "Z-End"],
                    ["Site", "Port", "Site", "Port", "Cost"],
                    ["OSL", "xe-1", "HEL", "xe-2", 7],
                ]
            }
        ),
        "",
        7,
    ),
    "prices in a format": (sheet(["Cost"], [2], [2.125], [30], [EURO] * 3), "--max cost=€5", 4.125),
    "some prices in a format": (sheet(["Cost"], [2], [2], [30], [EURO, "[$-409]0"]), "", 4),
    "a format against its heading": (sheet(["Cost (USD)"], [2], [2], [30], [POUND] * 3), "", 4),
    "groups under one wide heading": (
        sheet(["Cost", "SRLG"], [2, 1, 7], [2], [30, 7]),
        "--avoid-srlg 7",
        None,
    ),
    "a workbook": (
        workbook({"About": [["Q1"]], "Links": [["Site A", "Site B", "Cost"], ["OSL", "HEL", 7]]}),
        "",
        7,
    ),
}
REFUSED = {
    "ditto marks": (table("Cost,Note", '2,"', '2,"', "30,x"), "", "line 2: a quote opens"),
    "ditto marks amid a row": (table("Note,Cost", '",2', '",2', "x,30"), "", "line 2: a quote"),
    "a ditto mark for a group": (
        table("Cost,SRLG", "2,7", '2,""""', "30,"),
        "",
        "line 3: the SRLG is a ditto mark",
    ),
    "a ditto mark under a filter": (
        STATUS.replace("PLANNED", "\u3003"),
        "--where Status=up",
        "is a ditto mark",
    ),
    "a column of two currencies": (
        table("Cost,Currency", "2,EUR", "2,EUR", "30,JPY"),
        "",
        'line 4: cost "30 JPY" cannot be converted',
    ),
    "a measured delay under a short name": (
        gml(*["lat_ms 9"] * 3),
        "--max delay=5",
        'no metric "delay"',
    ),
    "a header of endless cells": ("from,to" + "," * 20_000 + "\n", "", "more than 16,384 cells"),
    "formats in two currencies": (
        sheet(["Cost"], [2], [2], [30], [EURO, EURO, POUND]),
        "",
        'row 4: cost "30GBP" cannot be converted',
    ),
    "a first link for a header": ("A,B,fibre\nB,C,radio\n", "", "starts no known format"),
    "both decimal marks": (
        table("Latency,Cost", '"0,5",70', '"1,5",70', '2,"2,000"'),
        "",
        TWO_NUMBERS,
    ),
    "a bare comma in a number": (
        table("Cost,Latency,Note", "70,1,", "70,2,", "2,400,9,"),
        "",
        'line 4: "2,400" may be one',
    ),
    "the same in a row of the usual width": (
        table("Cost,Latency,Note", "70,1,", "70,2,", "2,000,9"),
        "",
        'line 4: "2,000" may be one',
    ),
    "two currencies": (
        table("Cost", "€70", "$70", "€900"),
        "",
        'line 3: cost "$70" cannot be converted',
    ),
    "a bare number among units": (
        table("Cost,Speed", "2,10G", "2,100", "30,1G"),
        "--bandwidth 1G",
        'line 3: speed "100" has no unit',
    ),
    "a unit that the metric lacks": (
        table("Cost,Delay", "2,1", "2,1", "30,1"),
        "--max delay=5ms",
        "states none for delay",
    ),
    "a round trip for a delay": (
        gml("rtt 9", "rtt 9", "rtt 9"),
        "--max delay=5",
        'no metric "delay"',
    ),
    "a filter that nothing meets": (STATUS, "--where Status=live", "no link has Status=live"),
    "a filter that compares": (STATUS, "--where 'Cost>=3'", "is not NAME=VALUE"),
    "a column that is not there": (STATUS, "--column source=A-Edn", 'Did you mean "A-End"'),
    "a sheet of a text": (STATUS, "--sheet Links", "is not a workbook"),
}
WARNED = {
    "hops beside numbers": (table("Price", 2, 2, 30), "", "hops were minimized"),
    "two costs": (
        table("IGP,Cost (EUR),Cost (USD)", *["1,2,3"] * 3),
        "",
        "not cost_eur or cost_usd",
    ),
    "a sum of bandwidth": (NARROW, "--max capacity=500", "limits the sum"),
    "links out of service": (STATUS, "", "line 3: this link may be used"),
    "a thousands separator": (RIGHT["thousands beside decimals"][0], "", "was taken as 2000"),
    "a second spelling": ("from,to\nOSL,New-York\nNew York,HEL\n", "", "were taken as two nodes"),
    "a minimum on a sum of slots": (
        table("Cost,Slots", "2,60", "2,60", "30,100"),
        "--min slots=100",
        "--bandwidth 'slots=100'",
    ),
    "a time beside a derived delay": (
        gml(*["cost 1 transit_ms 9"] * 3),
        "--max delay=9",
        "--column delay=transit_ms",
    ),
    "a group in two spellings": (
        table("Cost,SRLG", "2,SRLG-017", "2,", "30,17"),
        "--avoid-srlg 17",
        '"SRLG-017" was taken as another group',
    ),
    "a direction that is overruled": (
        table("Cost,Direction", "2,both", "2,one-way", "30,both"),
        "",
        "line 3: every link was taken as two-way",
    ),
    "a ditto mark for a node": (
        'from,to,cost\nOSL,HEL,30\n"""",STO,2\nSTO,HEL,2\n',
        "",
        'line 3: " was taken as the name',
    ),
    "numbers with no heading": (
        table(",Note", "2,a", "2,b", "30,c"),
        "",
        "column 3 has no heading",
    ),
    "a formula that was never computed": (
        sheet(["Cost", "SRLG"], [2, "=7"], [2], [30, 7]),
        "--avoid-srlg 7",
        "no saved value",
    ),
    "a footer": (NARROW + "Printed on Monday\n", "", "line 5: this is no link"),
}
