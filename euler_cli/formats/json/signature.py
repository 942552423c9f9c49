"""Tell JSON and YAML from other text by their first characters."""

import re

# [1 0 0 0] is NumPy's printing, [t],[qw] a header, and "[1,0,0,0],5" a row of a table.
_JSON = re.compile(
    r'\{\s*["}]|\[\s*[\[{"\]]|\[\s*(?:-?[\d.eE+-]+|null|NaN)\s*,(?![^\[\n]*\]\s*[,;])'
)
# Among opening brackets and numbers, what JSON never has: a semicolon, two numbers with no comma
# between them, or a number that ends in its point. NumPy, MATLAB and OpenCV print matrices so.
_PRINTED_MATRIX = r"\[(?:[\s\d\[\].,eE+-]|nan)*?(?:;|(?:[\d.]|nan)[ \t]+[\d.n+-]|\d\.[\s,\]eE])"

_YAML_START = re.compile(r"%YAML|---|- |-\n|[^\n,;\t]*:\s")
# One line of YAML: the dashes of lists, a key, any anchors and tags, and a value.
_YAML_LINE = (
    r"(?P<indent> *)(?P<dashes>(?:- +|-$)*)"
    r"""(?:(?P<key>"[^"]*"|'[^']*'|[\w/<][\w ./<-]*):(?: +|$))?"""
    r"(?:[&!]\S* *)*(?P<value>.*)"
)
_ROS_CHATTER = r"(?m)^(?:WARNING: (?:topic \[|no messages)|Is /clock|A message was lost|\ttotal ).*"
# Serial monitors print several labels on a line, or several numbers after one label.
_LABELLED_NUMBERS = (
    r"[^\"'\[{|>#][^#]*: |[-+.\d]+[,;\s]+[-+.\d]+[,;\s]+[-+.\d]+|\[+ *[-+.\d]+ +[-+.\d]"
)
# What a file that is named as YAML may start with: a key, a list, a marker, a tag or an anchor.
_ANY_YAML_START = r"""(?:- +)?[\w."'-]+ *:\s|-\s|---\s|[!&]\S+\s"""
_STRING = r'"(?:[^"\\]|\\.)*"?'
# Outside its strings, JSON has only these. The last word may be cut short.
_JSON_TOKENS = r"(?:[\s\[\]{}:,\"]|-?\d++(?:\.\d++)?(?:[eE][+-]?\d++)?|true|false|null|NaN)*\S{0,8}"
_FIRST_KEY_IS_YAML = r"""[\[\s]*\{\s*(?:\w[\w .-]*|'[^'\n]*'):\s"""


def format_of(opening: str, is_named_yaml: bool = False, is_whole: bool = False) -> str | None:
    """The name of the format, if text that opens so holds nested records.

    With `is_whole`, nothing follows the opening.
    """
    if _is_flow_yaml(opening, is_named_yaml, is_whole):
        return "yaml"
    if _JSON.match(opening):
        return None if re.match(_PRINTED_MATRIX, opening) else "json"
    # FlatRecord YAML cannot be told from labelled lines by its content.
    if is_named_yaml and re.match(_ANY_YAML_START, opening):
        return "yaml"
    return "yaml" if _YAML_START.match(opening) and _is_yaml(opening) else None


def _is_flow_yaml(opening: str, is_named_yaml: bool, is_whole: bool) -> bool:
    """Whether it is one document in brackets that is no JSON. A log has a value on each line."""
    if not opening.startswith(("[", "{")):
        return False
    bare = re.sub(_STRING, '""', opening)
    if is_named_yaml:
        if re.fullmatch(_JSON_TOKENS, bare) or re.match(_PRINTED_MATRIX, opening):
            return False
    elif not re.match(_FIRST_KEY_IS_YAML, opening):
        return False
    end = _end_of_brackets(bare)
    if end is None:
        # A log's first line may have broken off, and then its second starts in the same way.
        first, _, rest = bare.partition("\n")
        return is_named_yaml or not (":" in first and rest.startswith(first.partition(":")[0]))
    if rest := bare[end:].strip():
        return rest.startswith(("---", "...", "#"))
    has_several_records = bool(re.search(r"\},\s*\{|\],\s*\[", bare))
    return is_named_yaml or "\n" in bare[:end] or (is_whole and has_several_records)


def _end_of_brackets(text: str) -> int | None:
    """Where the bracket that opens the text has closed; None if it stays open."""
    depth = 0
    for bracket in re.finditer(r"[\[\]{}]", text):
        depth += 1 if bracket[0] in "[{" else -1
        if not depth:
            return bracket.end()
    return None


def _is_yaml(opening: str) -> bool:
    """Whether every line fits YAML, and some have more than the `key: value` of a preamble."""
    if opening.startswith("%YAML"):
        return True
    # The last line may be incomplete.
    whole_lines = re.sub(_ROS_CHATTER, "", opening.rpartition("\n")[0] or opening)
    lines = [line.rstrip() for line in whole_lines.split("\n") if line.strip()]
    keys: set[str] = set()
    is_nested = is_parted = is_continued = False
    for number, line in enumerate(lines):
        if line == "---" and keys and lines[number + 1 : number + 2] == lines[:1]:
            return True  # A second message starts as the first did, whatever may follow.
        if re.match(r"(?:---|\.\.\.)(?: +[!#].*)?$", line):
            is_parted = is_parted or bool(keys)
            keys, is_continued = set(), False
            continue
        found = re.match(_YAML_LINE, line)
        assert found
        indent, dashes, key, value = found.group("indent", "dashes", "key", "value")
        is_flow = value.startswith(("[", "{"))
        if indent and is_continued:
            continue
        if not (key or dashes or (indent and is_flow)) or re.match(_LABELLED_NUMBERS, value):
            return False
        if key and not (indent or dashes):
            if key in keys:
                return False
            keys.add(key)
        levels = bool(indent) + dashes.count("-") + bool(key) + is_flow
        is_nested = is_nested or levels > 1 or bool(keys and dashes)
        # A list in brackets, or a long text, may go on over the lines that are indented below it.
        is_continued = value.startswith(("[", "{", "|", ">", '"', "'")) or len(line) > 70
    if len(lines) > 1:
        return is_nested or is_parted
    # A live pipe may have shown no more than the start of a ROS message.
    return re.fullmatch(r"[a-z_]+:|---|- \w+: .*|- \{.*|", "".join(lines)) is not None
