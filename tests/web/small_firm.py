"""The raw tables of a small fictional mutual, as its office keeps them; and forms, as a page sends them."""

import io
import re

from tests.web.uploads import shown, submit

_TEXTS = {
    "Stammdaten.csv": """\
key,value
study,solvency2-2026
general.name,Küstenkasse Nord VVaG
general.id,KN-1
general.country,DE
general.undertaking,nonlife
general.date,2026-12-31
general.currency,EUR
general.unit,1000
general.captive,no
balance.solvency2.trade_payables,120
balance.solvency2.cash,900
nonlife.fire.gross_earned_last,5200
nonlife.fire.gross_earned_next,5400
nonlife.fire.earned_last,4160
nonlife.fire.earned_next,4320
nonlife.fire.written_last,4200
default.type1.r1.name,Hanse Rück
default.type1.r1.step,step 2
default.type1.r1.kind,reinsurance
default.type1.r1.code,None
nonlife.cat.fire.sum_insured,1500
""",
    "Dreiecke.csv": """\
segment;origin;1;2;3;4;5
fire;2022;1392,6;2166,7;2514,8;2641,6;2669,0
fire;2023;1472,1;2320,2;2671,0;2817,4
fire;2024;1541,4;2419,8;2777,5
fire;2025;1614,4;2515,0
fire;2026;1690,3
""",
    "Praemien.csv": """\
segment,provision,year,gross,net
fire,premium,2027,400,320
fire,premium,2028,150,120
""",
    "Kapitalanlagen.csv": """\
id;name;cic;counterparty;country;currency;rating;value;coupon;maturity
B1;Bund 2031;DE11;Bundesrepublik;DE;EUR;AAA;5200;2%;2031-08-15
B2;Förde Bank 2030;DE21;Förde Bank;DE;EUR;A;1400;3%;2030-03-01
B3;Lake Corp 2029;US21;Lake Corp;US;USD;BBB;600;4%;2029-06-30
E1;Werft AG;DE31;Werft AG;DE;EUR;;900;;
F1;Mischfonds;DE44;Fonds KVG;DE;EUR;;1100;;
C1;Konto;XT72;Förde Bank;DE;EUR;A;1000;;
""",
    "Fonds.csv": """\
fund,name,issuer,cic,country,currency,rating,duration,weight
F1,OAT,France,FR11,FR,EUR,AA,6,70%
F1,Aktie,Alster AG,DE31,DE,EUR,,,30%
""",
    "Summen.csv": """\
peril,region,zone number,fire
windstorm,DE,24,400000
windstorm,DE,25,350000
""",
    "USD.csv": """\
maturity,spot
1,3.9%
5,3.7%
10,3.8%
""",
    "Zins.csv": "maturity,spot\n" + "".join(f"{n},{2.2 + 0.03 * n:.2f}%\n" for n in range(1, 21)),
}
TABLES = {name: text.encode() for name, text in _TEXTS.items()}
RECIPE = """\
# The year-end closing
base = "Stammdaten.csv"

[set]
"market.equity.symmetric_adjustment" = "3%"

[curve]
file = "Zins.csv"  # not EIOPA's

[[derive]]
kind = "reserves"
file = "Dreiecke.csv"
net-share = "80%"
claims_expenses = "0%"
reinsurers = "Hanse Rück"

[[derive]]
kind = "assets"
file = "Kapitalanlagen.csv"
funds = "Fonds.csv"
curve = { USD = "USD.csv" }
converted = true
replace = "balance.solvency2.cash"

[[derive]]
kind = "catastrophe"
file = "Summen.csv"
"""
FILES = {**TABLES, "closing.toml": RECIPE.encode()}
FOR_THE_FILING = {
    "default.type1.r2.code": "None",
    "filing.lei": "000000EXAMPLE0000094",
    "filing.language": "de",
    "filing.submitted": "2027-02-03",
    "filing.year_end": "2026-12-31",
    "filing.accounts": "local GAAP",
    "filing.sfcr_page": "UNDERTAKING WITH NO WEBSITE",
    "filing.sfcr_file": "NOT PROVIDED/NOT AVAILABLE",
    "filing.origins": "accident year",
    **{f"filing.{name}": "no" for name in ("other_measures", "volatility_adjustment", "resubmission")},
    **{f"filing.{name}": "no" for name in ("ratings_exempt", "run_off", "merger", "pepp", "accepts")},
}


def parts(files):
    return [(io.BytesIO(data), name) for name, data in files.items()]


def open_closing(client, files=FILES, **fields):
    """The address of its workspace."""
    return client.post("/closing", data={"files": parts(files), **fields}).location


def fill_in(client, page, fields, action=None):
    """Sends a form of that page, which has the version of the file that it was drawn from."""
    version = re.search('name="version" value="(.*?)"', shown(client, page).text)[1]
    answer = client.post(
        action or page, data={"version": version, **fields}, headers={"Referer": f"http://localhost{page}"}
    )
    return shown(client, answer.location)


def add(client, address, files, **fields):
    return submit(client, address, files=parts(files), **fields)


def written(folder, files):
    for name, data in files.items():
        (folder / name).write_bytes(data)
    return folder
