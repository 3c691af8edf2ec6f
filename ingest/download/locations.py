"""Where each source is published."""

from ingest.catalogue.national_accounts import WORLD_BANK_ITEMS
from ingest.download.bank_routes import AlsoLinked, InMeetings
from ingest.download.routes import (
    WORKBOOK,
    InIssues,
    InNotices,
    InPages,
    InSpans,
    InTaxForms,
    InYearlyLists,
    Location,
)
from ingest.readers.oil import URALS_MONTH

__all__ = ["LOCATIONS", "WORKBOOK", "Location"]

_WORLD_BANK = "/v2/country/RUS/indicator/{}?format=json&per_page=2000&source=2"
_ACCOUNTS = "/statistics/accounts"
_CREDIT = "/vfs/statistics/credit_statistics/"
_RATES = "/vfs/statistics/pdko/int_rat/"
# Each form has a first day of its own, and may refuse an earlier one.
_DAYS_FROM = "/?UniDbQuery.Posted=True&UniDbQuery.From={}&UniDbQuery.To={{today:%d.%m.%Y}}"
_MONTHLY = "ежемесячная информация об исполнении "
_EXECUTION = "/ispolnenie-byudzhetov/"

LOCATIONS = (
    Location("gdp", "rosstat", _ACCOUNTS, r"^ввп кварталы \(с"),
    Location("gdp_annual", "rosstat", _ACCOUNTS, r"^ввп годы \(с"),
    Location("gdp_by_expenditure", "rosstat", _ACCOUNTS, "^ввп кварталы использование"),
    Location("gdp_by_income", "rosstat", _ACCOUNTS, "^ввп кварталы по доходам"),
    Location("value_added", "rosstat", _ACCOUNTS, r"^вдс кварталы оквэд ?2?\b"),
    Location("value_added_annual", "rosstat", _ACCOUNTS, r"^вдс годы оквэд ?2?\b"),
    Location("regional_product", "rosstat", _ACCOUNTS, "^врп с 1998"),
    Location("basic_activities", "rosstat", _ACCOUNTS, "по базовым видам экономической", usual_name="^ivbo"),
    Location(
        "cpi",
        "rosstat",
        "/statistics/price",
        "^индексы потребительских цен на товары и услуги по российской",
        usual_name="^ipc_mes",
        holds="cpi_mom",
    ),
    Location(
        "wages",
        "rosstat",
        "/labor_market_employment_salaries",
        "заработная плата.*в целом по экономике российской",
        usual_name="^tab1.zpl",
    ),
    Location(
        "labour_survey",
        "rosstat",
        "/labour_force",
        "^численность безработных в возрасте 15 лет и старше",
        holds="unemployed_annual",
    ),
    Location(
        "labour_survey",
        "rosstat",
        "/labour_force",
        "^численность занятых в возрасте 15 лет и старше",
        part="employed",
        holds="employed_annual",
    ),
    Location(
        "monthly_labour",
        "rosstat",
        "/labour_force",
        "^численность и состав рабочей силы в возрасте 15 лет и старше",
        usual_name="^trud.1.15.s",
    ),
    Location(
        "short_term_indicators",
        "rosstat",
        "/compendium/document/50802",
        "краткосрочные экономические",
        usual_name=r"^ind_?\d",
    ),
    Location("industrial_production", "rosstat", "/enterprise_industrial", usual_name="^ind_baza_(?!2018)"),
    Location(
        "industrial_production",
        "rosstat",
        "/enterprise_industrial",
        usual_name="^ind_baza_2018",
        part="history",
        is_history=True,
    ),
    Location(
        "real_incomes", "rosstat", "/folder/13397", "^реальные.* располагаемые денежные доходы", usual_name="^urov_12kv"
    ),
    Location(
        "population", "rosstat", "/folder/12781", "^распределение населения по возрастным группам", usual_name="^demo14"
    ),
    Location(
        "fixed_assets",
        "rosstat",
        "/folder/14304",
        "^наличие основных фондов.*по полной учетной стоимости",
        holds="fixed_assets",
    ),
    Location(
        "fixed_assets",
        "rosstat",
        "/folder/14304",
        "^наличие основных фондов.*по остаточной балансовой",
        part="net",
        holds="fixed_assets_net",
    ),
    Location("bank_balance", "cbr", _CREDIT + "survey/balance_odc.xlsx"),
    # The last letter of this name is Cyrillic.
    Location("bank_balance_supervisory", "cbr", "/Content/Document/File/115862/obs_tabl20%D1%81.xlsx"),
    Location("monetary_aggregates", "cbr", _CREDIT + "monetary_agg.xlsx"),
    Location("monetary_base", "cbr", "/vfs/statistics/ms/mb_bd.xlsx"),
    Location("required_reserves", "cbr", "/vfs/hd_base/RReserves/required_reserves_table.xlsx"),
    Location("client_funds", "cbr", "/vfs/statistics/BankSector/Borrowings/02_01_Funds_all.xlsx"),
    Location("deposit_rates", "cbr", _RATES + "deposits.xlsx"),
    Location("loan_rates_firms", "cbr", _RATES + "loans_nonfin.xlsx"),
    Location("loan_rates_households", "cbr", _RATES + "loans_ind_new.xlsx"),
    Location("key_rate", "cbr", "/hd_base/KeyRate" + _DAYS_FROM.format("17.09.2013"), kinds=("html",)),
    Location("bank_liquidity", "cbr", "/hd_base/bliquidity" + _DAYS_FROM.format("01.01.2014"), kinds=("html",)),
    Location(
        "usd_rub",
        "cbr",
        "/scripts/XML_dynamic.asp?date_req1=01/07/1992&date_req2={today:%d/%m/%Y}&VAL_NM_RQ=R01235",
        kinds=("xml",),
    ),
    # This address alone takes the month first.
    Location(
        "ruonia",
        "cbr",
        "/Queries/UniDbQuery/DownloadExcel/14315?Posted=True&FromDate=01/01/2010&ToDate={today:%m/%d/%Y}",
    ),
    InSpans(
        "ofz_curve",
        "cbr",
        "/hd_base/zcyc_params/?UniDbQuery.Posted=True&UniDbQuery.From={first:%d.%m.%Y}&UniDbQuery.To={last:%d.%m.%Y}",
        kinds=("html",),
    ),
    InIssues(
        "inflation_expectations",
        "cbr",
        "/analytics/dkp/inflationary_expectations/",
        usual_name="^infl_exp_",
        issue_name=r"infl_exp_\d\d-\d\d",
    ),
    Location("cpi_adjusted", "cbr", "/Content/Document/File/108632/indicators_cpd.xlsx"),
    Location("business_climate", "cbr", "/Content/Document/File/135603/mp_survey_data.xlsx", is_optional=True),
    Location("exchange_rate_indicators", "cbr", _CREDIT + "ex_rate_ind/exchange_rate.xlsx"),
    AlsoLinked("analysts_survey", "cbr", "/Content/Document/File/144490/full.xlsx", page="/statistics/ddkp/mo_br/"),
    Location("goods_trade", "cbr", _CREDIT + "trade/trade.xls"),
    Location("balance_of_payments", "cbr", _CREDIT + "bop/bal_of_payments_standart.xlsx"),
    Location(
        "international_reserves",
        "cbr",
        "/hd_base/mrrf/mrrf_m/?UniDbQuery.Posted=True&UniDbQuery.From=01.1998&UniDbQuery.To={today:%m.%Y}",
        kinds=("html",),
    ),
    Location("consolidated_budget", "minfin", "/ru/statistics/conbud/execute", _MONTHLY + "консолидированного"),
    Location("federal_budget", "minfin", "/ru/statistics/fedbud/execute", _MONTHLY + "федерального"),
    Location(
        "federal_budget", "minfin", "/opendata/7710168360-fedbud_month/", r"^data-\d{8}", ("csv",), part="open_data"
    ),
    Location(
        "form_0507021",
        "treasury",
        _EXECUTION + "konsolidirovannyj-byudzhet-rf-i-byudzhetov-gosudarstvennyh-vnebyudzhetnyh-fondov/",
        "кбрф на|kbrf-na",
        ("zip",),
    ),
    InYearlyLists(
        "form_0503317",
        "treasury",
        _EXECUTION + "konsolidirovannye-byudzhety-subektov-rossijskoj-federacii/?filter_type=49",
        "кбсрф на|kbsrf-na",
        ("zip",),
    ),
    InTaxForms(
        "form_1nm",
        "tax_service",
        "/rn77/related_activities/statistics_and_analytics/forms/",
        kinds=("zip", "rar"),
        usual_name=r"reg.*\.(zip|rar)$",
        row_link="7707329152-nmpn",
    ),
    Location("brent", "eia", "/dnav/pet/hist_xls/RBRTEm.xls"),
    # FRED is reported to hang on any user agent but a library's own.
    Location(
        "brent_fred",
        "fred",
        "/graph/fredgraph.csv?id=DCOILBRENTEU",
        kinds=("csv",),
        stands_in_for="brent",
        as_a_browser=False,
    ),
    InNotices(
        "urals",
        "economy",
        "/material/departments/d12/konyunktura_mirovyh_tovarnyh_rynkov/materials.html",
        title=URALS_MONTH,
        kinds=("html",),
        is_optional=True,
    ),
    InPages(
        "rts_index",
        "moex",
        "/iss/history/engines/stock/markets/index/securities/RTSI.json"
        "?from=1995-09-01&iss.meta=off&history.columns=TRADEDATE,CLOSE",
        kinds=("json",),
    ),
    # Apart, since one wrong code spoils a whole reply, and only the shares' codes have been seen in a real file.
    Location(
        "world_bank",
        "world_bank",
        _WORLD_BANK.format("NE.EXP.GNFS.ZS;NE.IMP.GNFS.ZS"),
        kinds=("json",),
        holds="exports_share_of_gdp_annual",
    ),
    Location(
        "world_bank",
        "world_bank",
        _WORLD_BANK.format(";".join(f"{code}.{prices}" for code in WORLD_BANK_ITEMS for prices in ("CN", "KN"))),
        kinds=("json",),
        part="roubles",
    ),
    # Last, so that its column of actuals is checked against what has just been fetched.
    InMeetings(
        "bank_forecast",
        "cbr",
        "/dkp/mp_dec/decision_key_rate/",
        kinds=("pdf", *WORKBOOK),
        usual_name="^(forecast|comm)",
        is_optional=True,
    ),
)
