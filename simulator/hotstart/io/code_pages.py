"""Which code page a few words are in. Statistics need a page of text; a header has a dozen letters."""

# ruff: noqa: RUF001
import re

#: For each code page, letters that make up most of its languages' text and of their tables' headers.
_COMMON = {
    "cp1251": "оеаинтсрвлкмдпуяыьгзчцщі",
    "cp1253": "αοιετσνηυρπκμλςωάέίόήώγ",
    "gb18030": (
        "的一是不了在有和中大为上个国以要时来用生到作地于出分对成会可主发年动同工能下过子产种面方后多定行法所"
        "得经之进等部度电力里如水化高自二理起小物现实加量两体制机当使点从业本性开合还因由其前天日月间期序号值"
        "价格负荷功率温热冷气燃煤耗供需求总计平均最低峰谷元兆瓦千万吨网线路节母站厂组号名称单位数据类型区域省"
        "市场交易清算预测际风光伏太阳核流压汽蒸效额容损输入备注编状态运小刻段周季东南西北华新环境湿速排放碳"
    ),
    "cp949": (
        "이다는의에을를가한하고로기지사서은도자리시대수인어아정적일부전구해상보제나국주소장성과원동위스신화내공"
        "연경관계비우조용개요무문생간물방실마중분업산발저단거금영역별력량날짜년월격요온열료효율합평균최총설급출"
        "입측예값명칭번호종류육통태양풍석탄유천복너송배선압판매래처습속메와트당"
    ),
    "cp932": "日時間年月電力量価格需要発気温度実績予測合計平均最大小単位円分供給使用出燃料熱東京関西中部北九州",
}
_COMMON["cp932"] += "".join(map(chr, [*range(0x3041, 0x3094), *range(0x30A1, 0x30F7), 0x30FC]))
#: The share of such letters that text in another code page reaches by chance.
_BY_CHANCE = {"cp1251": 0.55, "cp1253": 0.55, "gb18030": 0.1, "cp949": 0.1, "cp932": 0.1}
_ENOUGH = 0.4
_WORD = re.compile(r"[^\W\d_]+")


def likeliest(sample: bytes) -> str | None:
    """The code page in which the sample is mostly common letters, if there is one."""
    scores = {page: (_share(sample, page) - chance) / (1 - chance) for page, chance in _BY_CHANCE.items()}
    best = max(scores, key=lambda page: scores[page])
    return best if scores[best] >= _ENOUGH else None


def _share(sample: bytes, page: str) -> float:
    try:
        text = sample.decode(page)
    except UnicodeDecodeError:
        return 0.0
    letters = [word for word in _WORD.findall(text) if page not in ("cp1251", "cp1253") or _is_word(word)]
    common = sum(letter in _COMMON[page] for word in letters for letter in word.lower())
    return common / max(sum(not letter.isascii() and letter not in "°№·、，（）" for letter in text), 1)


def _is_word(word: str) -> bool:
    """A word neither mixes alphabets nor, units apart, has a capital after a small letter."""
    is_cased_well = word[1:].islower() or word.isupper() or word.islower() or word[1:3] == "Вт"
    return is_cased_well and not re.search("[A-Za-z]", word)
