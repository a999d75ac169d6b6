"""The quantities that headings name, and their names in English and Chinese."""

from enum import Enum, auto

from .units import NUMERALS


class Quantity(Enum):
    TIME = auto()
    PERIOD = auto()
    FREQUENCY = auto()
    ACCELERATION = auto()
    PGA = auto()
    EPA = auto()
    SA = auto()
    AVERAGE_SA = auto()
    INTENSITY = auto()  # of the shaking, by no particular measure
    OTHER_MEASURE = auto()  # of the shaking, which no study uses
    VELOCITY_OR_DISPLACEMENT = auto()
    RATE = auto()
    RETURN_PERIOD = auto()
    PROBABILITY = auto()
    LONGITUDE = auto()
    LATITUDE = auto()
    ID = auto()
    X = auto()
    Y = auto()
    Z = auto()
    SUPPORT = auto()
    ROOF_AREA = auto()
    NODE_I = auto()
    NODE_J = auto()
    DIAMETER = auto()
    THICKNESS = auto()


def word(pattern: str) -> str:
    """Chinese has no spaces, and names run into digits and underscores, so \\b will not do."""
    return rf"(?<![a-z])(?:{pattern})(?![a-z])"


YEARS = r"(?:years?|yrs?|年|[ya](?![a-z\d]))"
ANNUAL = (
    rf"annual|yearly|(?<![\d\s{NUMERALS}])\s*年(?=平?均|的?超越|发生|概率|频)|"
    rf"(?:per|/)\s*{YEARS}|{YEARS}\^?-1|" + word("aep|ape")
)
# Spans that are not read, and must not pass for one year.
YEARS_IN_WORDS = (
    rf"[{NUMERALS}]年|(?<![a-z])(?:decade|centur|millenni|kyr|ka\b|"
    r"(?:two|five|ten|twenty|thirty|fifty|hundred|thousand|million)s?(?: of)?[ -](?:year|yr))"
)
# These are sought anywhere in the normalised heading.
NAMES = {
    Quantity.TIME: r"^\s*(?:t(?![a-z\d])|time|zeit|temps|tiempo|时间|時間|時刻|时刻)",
    Quantity.PERIOD: r"period|周期|^\s*t_?[n1]?(?![a-z\d])",
    Quantity.FREQUENCY: r"freq|频率|頻率|omega|ω|^\s*(?:f_?n?|1\s*/\s*t)(?![a-z\d])",
    Quantity.ACCELERATION: r"(?<![a-z])a(?:cc|cel)|加速度|^\s*a_?g?(?![a-z\d])",
    Quantity.PGA: word("pga|a_?max|a_?gr?")
    + r"|peak (?:\w+ )*acc|峰值加速度|加速度峰值|最大加速度",
    Quantity.EPA: word("epa") + "|effective peak|有效峰值",
    Quantity.SA: word(r"p?s_?a|s_?a?e|sa_?\d+p\d+|alpha|α")
    + r"|^s_?(?:s|1|\d\.\d+)(?![\w.])"
    + r"|spectral (?:\w+ )?acc|pseudo.?acc|spectrum|谱加速度|加速度谱|反应谱|影响系数",
    Quantity.INTENSITY: word("iml?|gm|level") + "|intensity|ground motion|地震动|强度",
    Quantity.AVERAGE_SA: word("avg[_ ]?sa|sa[_ ,-]?ave?g")
    + "|average (?:sa|spectral)|平均谱加速度",
    Quantity.OTHER_MEASURE: word("pg[vd]|p?s_?v|cav|mmi|sa_?gm|ia") + "|arias|fourier|烈度",
    Quantity.VELOCITY_OR_DISPLACEMENT: word(r"vel(?:oc[a-z]*)?|disp(?:l[a-z]*)?")
    + "|(?<!加)速度|位移|変位",
    Quantity.RATE: word("rates?|mafe?|afe|afoe|lambda|λ|nu|ν") + "|发生率|超越率|频度|次数",
    Quantity.RETURN_PERIOD: r"return|retorno|retour|ritorno|recurrence|重现|回归期|再现|"
    + word("rp|t_?r|mri|ari"),
    Quantity.PROBABILITY: r"prob|chance|概率|機率|(?:\d年|yr)内?超越率|^\s*p\s*(?:$|[(\[%\d]|in\b)|"
    + word("a?poes?|p_?e|aep|ape|p_?exc"),
    Quantity.LONGITUDE: word("lon|long|longitude|lng") + "|经度",
    Quantity.LATITUDE: word("lat|latitude") + "|纬度",
}
# These are the whole name, without its unit, spaces and dots.
WHOLE_NAMES = {
    Quantity.ID: "id|no|tag|index|node|joint|member|element|frame|[序编]号|(节点|单元|杆件)号?",
    Quantity.X: "x(坐标)?",
    Quantity.Y: "y(坐标)?",
    Quantity.Z: "z(坐标)?",
    Quantity.SUPPORT: "support|fixed|restraint|支座|约束",
    Quantity.ROOF_AREA: "(roof|tributary)area|受荷面积",
    Quantity.NODE_I: "(node|joint)?[i1]|start|from|节点[i1]",
    Quantity.NODE_J: "(node|joint)?[j2]|end|to|节点[j2]",
    Quantity.DIAMETER: "d|od|(outer)?diameter|外径|直径",
    Quantity.THICKNESS: "t|(wall)?thickness|壁厚",
}
SECONDS = r"(?:^|[(\[/_,\s])(ms|msec|s|secs?|min)\s*(?:$|[)\]])"
_LENGTH = r"(?:^|[(\[])\s*(?:[cm]?m|in|ft)(?:\s*/\s*s(?:ec)?)?\s*(?:$|[)\]])"
# What a unit tells, where the name tells nothing.
UNITS = {
    Quantity.TIME: r"^\s*[(\[]?(?:m?s|m?secs?)[)\]]?\s*$",
    Quantity.PERIOD: SECONDS,
    Quantity.FREQUENCY: word("hz") + r"|rad/s|\(1/s\)",
    Quantity.RATE: ANNUAL,
    Quantity.RETURN_PERIOD: rf"(?:^|[(\[])\s*{YEARS}\s*(?:$|[)\]])",
    Quantity.PROBABILITY: rf"exceed|超越|%.*\d\s*{YEARS}",
    Quantity.VELOCITY_OR_DISPLACEMENT: _LENGTH,
}
