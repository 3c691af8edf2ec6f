"""A copy of every publisher's site, as pages for one loopback server.

The real files stand under the real link titles, in their real order. The rest are built from the real tables' values.
"""

import csv
import datetime as dt
from collections import defaultdict
from urllib.parse import parse_qs, unquote, urlsplit

import pandas as pd

from ingest.download.locations import LOCATIONS
from tests.support import forecast_layouts, layouts
from tests.support.files import archive, workbook
from tests.support.servers import reply

PATHS = {location.name: unquote(location.path.partition("?")[0]) for location in LOCATIONS}
MEDIA = "/storage/mediabank/"
AT_THEIR_ADDRESSES = {
    "bank_balance": "cbr/2026-03/balance_odc.xlsx",
    "bank_balance_supervisory": "cbr/2023-08/obs_tabl20c.xlsx",
    "monetary_aggregates": "cbr/2025-08/monetary_agg.xlsx",
    "monetary_base": "cbr/2023-11/mb_bd.xlsx",
    "required_reserves": "cbr/2026-05/required_reserves_table.xlsx",
    "client_funds": "cbr/2026-01/02_01_Funds_all.xlsx",
    "deposit_rates": "cbr/2025-12/deposits.xlsx",
    "key_rate": "cbr/replies/KeyRate_2026-06-04.html",
    "bank_liquidity": "cbr/replies/bliquidity_2026-06-04.html",
    "international_reserves": "cbr/replies/mrrf_m_2020-12-07.html",
    "ruonia": "cbr/2026-06/ruonia.xlsx",
    "cpi_adjusted": "cbr/2026-04/indicators_cpd.xlsx",
    "exchange_rate_indicators": "cbr/2025-09/exchange_rate.xlsx",
    "analysts_survey": "cbr/2026-04/full.xlsx",
    "goods_trade": "cbr/2026-02/trade.xlsx",
    # It ends in 2021, so FRED stands in for the later months.
    "brent": "../cases/real/RBRTEm.xls",
}
UNDER_REAL_TITLES = {
    "VVP_kvartal_s-1995-2026.xlsx": "rosstat/gdp/2025-12/VVP_kvartal_s_1995-2025.xlsx",
    "VVP_god_s1995-2025.xlsx": "rosstat/gdp/2026-04/VVP_god_s1995-2025.xlsx",
    "VDS_kvartal_OKVED2_s-2011-2026.xlsx": "rosstat/gdp/2025-12/VDS_kvartal_OKVED2.xlsx",
    "VDS_god_OKVED2_s2011-2025.xlsx": "rosstat/gdp/2026-02/VDS_god_OKVED2.xlsx",
    "VRP_s1998.xlsx": "rosstat/regional/VRP_s_1998.xlsx",
    "Trud-3_15-s.xlsx": "rosstat/labour/Trud_3_15-s.xlsx",
    "ipc_mes_09-2026.xlsx": "rosstat/prices/ipc_mes_03-2026.xlsx",
    "tab1-zpl_07-2026.xlsx": "rosstat/labour/tab1-zpl-02-2026.xlsx",
}
# No saved copy shows these pages' titles.
UNDER_EXPECTED_TITLES = {
    "short_term_indicators": ("ind_04-2021.xlsx", "Краткосрочные экономические показатели", "kep/ind04.xlsx"),
    "real_incomes": ("urov_12kv_1kv-2026.xlsx", "Реальные доходы", "labour/urov_12kv_1kv-2026.xlsx"),
    "population": ("demo14.xls", "Распределение населения по возрастным группам", "population/demo14.xls"),
    "fixed_assets": ("a.xlsx", "Наличие основных фондов по полной учетной стоимости", "capital/funds_data.xlsx"),
    "fixed_assets_net": (
        "b.xlsx",
        "Наличие основных фондов по остаточной балансовой стоимости",
        "capital/remaining_balance_data.xlsx",
    ),
}


def by_query(answer):
    """A page that depends on its query, which `answer` gets as a dict."""

    def page(handler):
        query = {name: values[0] for name, values in parse_qs(urlsplit(handler.path).query).items()}
        reply(body=answer(query))(handler)

    return page


def copy_of_the_sites(shared, data):
    """`data` holds the real tables."""
    pages = {PATHS[name]: (shared / file).read_bytes() for name, file in AT_THEIR_ADDRESSES.items()}
    for site in (_rosstat, _bank_of_russia, _banks_forecasts, _budgets, _tax_service, _markets, _world_bank):
        pages |= site(shared, data)
    return pages


def _rosstat(shared, data):
    links = defaultdict(dict)
    for saved in ("links_2026-10.csv", "links_prices_wages_2026-10.csv"):
        for link in csv.DictReader((shared / "rosstat/landing" / saved).read_text(encoding="utf-8").splitlines()):
            links[link["page"]][link["href"]] = link["title"]
    files = {name: (shared / file).read_bytes() for name, file in UNDER_REAL_TITLES.items()}
    for source, (name, title, file) in UNDER_EXPECTED_TITLES.items():
        links[PATHS[source]][MEDIA + name] = title
        files[name] = (shared / "rosstat" / file).read_bytes()

    def uses(suffix):
        return {name: data[f"{name}_{suffix}"] for name in layouts.USES if f"{name}_{suffix}" in data}

    blocks = {"в текущих ценах ": uses("nominal_sna93"), "в текущих ценах": uses("nominal_sna08")}
    blocks |= {f"в ценах {base} г.": uses(f"real_{base}") for base in (2003, 2008, 2011, 2016, 2021)}
    by_region = [["Индексы потребительских цен на товары и услуги по Российской Федерации"], ["Кировская область", 101]]
    output, employed = data["industrial_output_mom"], data["employed_15plus"]
    files |= {
        "GDP-quarters-of-use-1995_2kv-2026.xls": layouts.expenditure(blocks),
        "GDP-quarters-by-income-1995_2kv-2026.xlsx": layouts.income(
            {name: data[f"{name}_nominal_sna08"] for name in layouts.INCOMES}
        ),
        "ipc_RF_fo_sub_09-2026.xlsx": workbook({"1": by_region}),
        "Trud-1_15-s.xlsx": layouts.monthly_labour(employed, data["unemployed_15plus"]),
        "Trud-2_15-s.xlsx": layouts.employed_by_region(
            employed.groupby(employed.index.asfreq("Y")).mean(), data["kirov_employed"]["2017":]
        ),
    }
    real = shared.parent / "cases/real"
    # The quarterly workbook is named like the monthly one, and stands before it.
    industry = {
        "ind_baza_2018_07-2021.xlsx": (real / "industry_monthly_2021.xlsx").read_bytes(),
        "ind_baza_2023_kvartal.xlsx": (real / "industry_quarterly.xlsx").read_bytes(),
        "ind_baza_2023_02-2026.xlsx": layouts.industry(output["2020":], data["industrial_output_yoy"]["2025":]),
    }
    links[PATHS["industrial_production"]] = {MEDIA + name: "Индексы производства" for name in industry}
    links[PATHS["basic_activities"]][MEDIA + "IVBO_OKVED2.xlsx"] = "Индекс выпуска"
    files |= {**industry, "IVBO_OKVED2.xlsx": (real / "basic_activities.xlsx").read_bytes()}
    landings = {page: layouts.rosstat_page(titles) for page, titles in links.items()}
    return landings | {MEDIA + name: content for name, content in files.items()}


def _at_month_ends(monthly):
    return monthly.set_axis(monthly.index.asfreq("D", "end"))


def _bank_of_russia(shared, data):
    curve = _at_month_ends(pd.DataFrame({years: data[f"ofz_yield_{years}y"] for years in (1, 2, 5, 10)}))

    def yields(query):
        first, last = (dt.datetime.strptime(query[f"UniDbQuery.{end}"], "%d.%m.%Y") for end in ("From", "To"))
        return layouts.ofz_page(curve[first:last])

    records = "".join(
        f'<Record Date="{day.strftime("%d.%m.%Y")}" Id="R01235"><Nominal>1</Nominal><Value>{rate}</Value></Record>'
        for day, rate in data["usd_rub_daily"]["1998":].items()
    )
    issues = PATHS["inflation_expectations"]
    firms, households = data["loan_rate_firms_rub"], data["loan_rate_households_rub"]
    return {
        PATHS["usd_rub"]: f"<ValCurs>{records}</ValCurs>".encode(),
        PATHS["business_climate"]: layouts.business_climate(data["business_climate"]),
        PATHS["ofz_curve"]: by_query(yields),
        PATHS["loan_rates_firms"]: layouts.loan_rates("нефинансовым организациям", firms, firms),
        PATHS["loan_rates_households"]: layouts.loan_rates("физическим лицам", households, households),
        PATHS["balance_of_payments"]: layouts.payments(data["services_exports_usd"], data["services_imports_usd"]),
        issues: layouts.page_of_links({f"{issues}Infl_exp_26-{month}/": "Выпуск" for month in ("02", "03")}),
        f"{issues}Infl_exp_26-03/": layouts.page_of_links({"/Collection/File/7/Infl_exp_26-03.xlsx": "Статистика"}),
        "/Collection/File/7/Infl_exp_26-03.xlsx": (shared / "cbr/2026-04/Infl_exp_26-03.xlsx").read_bytes(),
    }


def _banks_forecasts(shared, data):
    """The page goes back to February 2024."""
    typed = pd.read_csv(shared / "recent/official_forecasts.csv", parse_dates=["made_on"]).query("made_on > '2024'")
    prices, pages = data["cpi"], {}
    for number, (day, rows) in enumerate(typed.groupby("made_on")):
        ranges = {name: list(zip(own["low"], own["high"], strict=True)) for name, own in rows.groupby("series")}
        inflation = 100 * (prices[f"{day.year - 1}-12"] / prices[f"{day.year - 2}-12"] - 1)
        table = forecast_layouts.printed_table(ranges, actuals={"cpi_dec_dec": inflation})
        pages[f"/Content/Document/File/{number}/forecast_{day:%y%m%d}.pdf"] = forecast_layouts.forecast_pdf(day, table)
    return pages | {PATHS["bank_forecast"]: layouts.page_of_links(dict.fromkeys(pages, "Среднесрочный прогноз"))}


def _budgets(shared, data):
    files = shared / "treasury"
    consolidated = "/common/upload/library/2026/10/main/Prilozhenie_8_dannye_115-117_—_mesyats.xlsx"
    amounts = [
        data[f"treasury_{name}_ytd"]["2026-02"] for name in ("revenue", "profit_tax", "vat_domestic", "vat_imports")
    ]
    kirov = archive({"40.XLS": (files / "40_01.01.2022_0503317.XLS").read_bytes(), "readme.txt": b"?"})
    last_year = str(dt.date.today().year - 1)
    return {
        PATHS["consolidated_budget"]: (files / "conbud_execute_excerpt.html").read_bytes(),
        consolidated: (files / "conbud_year.xlsx").read_bytes(),
        PATHS["federal_budget"]: layouts.page_of_links(
            {"/fed.xlsx": "Краткая ежемесячная информация об исполнении федерального бюджета"}
        ),
        "/fed.xlsx": (files / "fedbudget.xlsx").read_bytes(),
        PATHS["federal_budget_open_data"]: layouts.page_of_links({"/data-20261009T0100-structure.csv": "Данные"}),
        "/data-20261009T0100-structure.csv": (files / "fedbud_month_2022-2026_extract.csv").read_bytes(),
        PATHS["form_0507021"]: layouts.page_of_links({"/КБРФ на 01.03.2026.zip": "zip"}),
        "/КБРФ на 01.03.2026.zip": layouts.consolidated_form("1 марта 2026 г.", amounts),
        PATHS["form_0503317"]: by_query(
            lambda query: layouts.page_of_links(
                {"/КБСРФ на 01.01.2022.zip": "zip"} if query["filter_year"] == last_year else {}
            )
        ),
        "/КБСРФ на 01.01.2022.zip": archive({"40.zip": kirov}),
    }


def _tax_service(shared, data):
    names = {"1000": "taxes_collected", "1000.3": "tax_revenue", "1040": "profit_tax_collected"}
    names |= {"1130.3": "income_tax_collected", "1210.2": "vat_collected"}
    index, years = PATHS["form_1nm"], data["kirov_tax_revenue"].index
    links = " ".join(f'<a href="{year.year + 9000}/">{year.year};</a>' for year in years)
    open_data = '<ul><li><a href="/opendata/7707329152-nmpn/">Открытые данные</a></li></ul>'
    rows = '<tr><td><a href="1/">2021</a></td></tr>'
    rows += f'<tr><td><div class="tag_stat">1-НМ</div></td><td>{open_data}</td><td>{links}</td></tr>'
    pages = {index: f"<html><table>{rows}</table></html>".encode()}
    for year in years:
        annual = f"/1nm0101{(year.year + 1) % 100:02}reg.zip"
        pages[f"{index}{year.year + 9000}/"] = layouts.page_of_links({annual: "zip", "/1nm010621reg.zip": "zip"})
        pages[annual] = layouts.tax_package(
            {"Кировская область": {code: data[f"kirov_{name}"][year] for code, name in names.items()}}
        )
    return pages


def _markets(shared, data):
    closes, urals = _at_month_ends(data["rts_index"]), data["urals"]["2024":]
    notices = {f"/notice/{month}.html": layouts.urals_title(month) for month in urals.index[::-1]}

    def listed(query):
        first = 10 * (int(query["page"]) - 1)
        links = dict(list(notices.items())[first : first + 10])
        return layouts.page_of_links(links) if links else b""

    return {
        PATHS["brent_fred"]: layouts.fred(data["brent"].rename(lambda month: f"{month}-01")),
        PATHS["rts_index"]: by_query(lambda query: layouts.exchange_page(closes, int(query.get("start", 0)))),
        PATHS["urals"]: by_query(listed),
        **{f"/notice/{month}.html": layouts.urals_notice(month, price) for month, price in urals.items()},
    }


def _world_bank(shared, data):
    trade = {"NE.EXP.GNFS": "exports", "NE.IMP.GNFS": "imports"}
    values = {code: data[f"{name}_nominal_sna08_annual"] for code, name in trade.items()}
    shares = {f"{code}.ZS": (100 * value / data["gdp_nominal_sna08_annual"]).dropna() for code, value in values.items()}
    others = {
        "NE.CON.TOTL": "consumption",
        "NE.CON.PRVT": "private_consumption",
        "NE.CON.GOVT": "government_consumption",
    }
    others |= {"NE.GDI.TOTL": "capital_formation", "NE.GDI.FTOT": "fixed_investment"}
    roubles = {f"{code}.CN": 1e9 * data[f"{name}_nominal_sna08_annual"] for code, name in (trade | others).items()}
    for code, name in {**trade, "NE.CON.GOVT": "government_consumption"}.items():
        roubles[f"{code}.KN"] = 1e9 * data[f"{name}_real_2016_annual"]
    return {PATHS["world_bank"]: layouts.world_bank(shares), PATHS["world_bank_roubles"]: layouts.world_bank(roubles)}
