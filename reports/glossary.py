"""The terms that the report explains wherever a page uses them."""

from collections.abc import Iterable

from reports.language import Language

# Each term with the stem by which it is found in English and in Russian, and its meaning.
TERMS = {
    "Origin": (("origin", "точк"), "The last period of data from which a forecast is made."),
    "RMSE": (("rmse", "rmse"), "The root of the mean squared error. It weighs large misses most."),
    "MAPE": (("mape", "mape"), "The mean error, whatever its sign, in per cent of the actual value."),
    "MASE": (("mase", "mase"), "The mean error over that of repeating the value of a year before."),
    "Ex ante": (("ex ante", "ex ante"), "Made with only what had been released at the time."),
    "Nowcast": (("nowcast", "наукаст"), "An estimate of a quarter that has begun, from the months that are known."),
    "Drift": (("drift", "дрейф"), "The rule that growth goes on at its past mean."),
    "Plain twin": (("twin", "аналог"), "A rule with the same starting point and trends as a model, and no economics."),
    "Verdict": (
        ("verdict", "вывод"),
        "One forecast beats another, or is behind it, only if the gap survives three tests: leaving out any one year, "
        "the mean absolute error, and for GDP the outcome as first published. Otherwise they are level.",
    ),
    "Plain rule": (
        ("plain rule", "наивный прогноз"),
        "A forecast of inflation: the year so far, then each month at its mean of the last ten years.",
    ),
    "Add-factor": (("add-factor", "поправ"), "A model's recent error in an equation, carried into its forecast."),
    "Output gap": (("output gap", "разрыв выпуска"), "How far GDP is above the level at which inflation is stable."),
    "Turnpike": (
        ("turnpike", "магистрал"),
        "The path that an optimal plan keeps close to, whatever its start and its far end. A model with a strong "
        "turnpike gives a forecast that depends little on guesses about the distant future.",
    ),
    "Terminal condition": (("terminal", "терминал"), "What an agent must have left at the end of its plan."),
    "Dual": (
        ("dual", "двойствен"),
        "What an agent would pay to loosen a constraint. It is never negative in theory; where that is relaxed to "
        "fit the data, it may be.",
    ),
    "Deaggregation": (("deaggregat", "дезагрег"), "Splitting each use of GDP into a home-made and an imported part."),
    "Theil's index": (
        ("theil", "тейл"),
        "The distance between two paths: 0 if they agree, and 1 if they are unrelated.",
    ),
    "Wavelet closeness": (
        ("wavelet", "вейвлет"),
        "How alike two paths are in their rises and falls, whatever their levels: 1, or 100%, for the same shape.",
    ),
    "First-stage F": (("first-stage", "первого шага"), "The strength of a regression's instruments. Below 10 is weak."),
    "Sargan test": (("sargan", "сарган"), "A small p says that a regression's instruments disagree with each other."),
    "Mincer–Zarnowitz test": (("mincer", "минсер"), "A small p says that forecasts are biased, too bold or too timid."),
    "Diebold–Mariano test": (
        ("diebold", "диболд"),
        "A small p says that two forecasts' errors differ by more than luck.",
    ),
    "Interval score": (
        ("interval score", "винклер"),
        "An interval's width, plus a fine for each miss. Less is better.",
    ),
}


def terms_in(texts: Iterable[str], language: Language) -> list[str]:
    words = " ".join(map(language.say, texts)).lower()
    return [term for term, (stems, _) in TERMS.items() if any(stem in words for stem in stems)]
