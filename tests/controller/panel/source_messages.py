"""Finds the English that the service can show on the panel, as the templates of `locales/messages.zh.json`.

Every string of two or more words counts, unless its place or its look rules it out. So a new message is never missed.
"""

import ast
import itertools
import re
from pathlib import Path

ROOT = Path(__file__).parents[3]
PACKAGES = ("controller", "drivers")
NEVER_ON_THE_PANEL = (
    "controller/cli/",
    "controller/commissioning/board_diagnostics.py",
    "controller/commissioning/diagnostics.py",
    "controller/commissioning/port_users.py",
    "controller/commissioning/remembered.py",
    "controller/commissioning/template.py",
    "controller/files.py",
    "controller/history/export.py",
    "controller/http/line_routes.py",
    "controller/http/server.py",
    "controller/ledger/backup.py",
    "controller/line/",
    "controller/maps/detections/picture.py",
    "controller/maps/legends/vocabulary.py",
    "controller/maps/tables/coordinates.py",
    "controller/panel/files.py",
    "controller/planning/drawing.py",
    "controller/rig/",
    "controller/service/logs.py",
    "controller/service/metrics.py",
    "controller/transports/folder/arrivals.py",
    "controller/transports/modbus/",
    "controller/transports/mqtt/commands.py",
    "controller/transports/mqtt/link.py",
    "controller/transports/mqtt/reports.py",
    "controller/transports/mqtt/tls.py",
    "drivers/simulator/",
)
SHOWN_BY_CODE = ("Cause", "Obstacle", "Doubt", "Outcome")  # the other locale files have these classes' words
FOR_DEVELOPERS = re.compile(
    r"(.*\.)?_?log\.\w+|.*problems\.note|re\.\w+|.*\.execute\w*|.*Thread|(Value|Runtime|Type)Error"
)
NOT_PROSE = re.compile(r"\b(SELECT|INSERT|UPDATE|CREATE|DELETE|PRAGMA|FROM|WHERE|IN)\b|\\|\(\?|[\u4e00-\u9fff]")

BLANK = "\0"
SENTENCE_END = re.compile(rf"(?<!\.\.)\.(?: |$|(?={BLANK}(?: |$)))|(?<=\?)(?: |(?={BLANK}))")
WHOLE_SENTENCES_IN_FRONT = re.compile(rf"^(?:{BLANK} )+(?=[A-Z][a-z ])")


def source_messages():
    """Each template, with the first place that has it."""
    found = {}
    for path in sorted(path for package in PACKAGES for path in (ROOT / package).rglob("*.py")):
        name = path.relative_to(ROOT).as_posix()
        if not name.startswith(NEVER_ON_THE_PANEL):
            for line, template in messages_in(path.read_text("utf-8")):
                found.setdefault(template, f"{name}:{line}")
    return found


def messages_in(source):
    for line, text in _strings(ast.parse(source), {}):
        if not NOT_PROSE.search(text):
            yield from ((line, template) for template in _templates(text))


def _templates(text):
    """One for each sentence, without its full stop. A blank takes in the quotes around it, and its neighbours."""
    text = re.sub(rf'("{BLANK}"|{BLANK}|\{{\w+\}})+', BLANK, text)
    for sentence in SENTENCE_END.split(text):
        sentence = WHOLE_SENTENCES_IN_FRONT.sub("", sentence.strip())
        if " " in sentence and re.search("[a-z]{2}", sentence):
            first, *rest = sentence.split(BLANK)
            yield first + "".join(f"{{{number}}}{words}" for number, words in enumerate(rest))


def _strings(node, named):
    """`named` has the function's variables that hold a text. Each is read where it is used, as part of its sentence."""
    if _is_never_shown(node) or (isinstance(node, ast.Assign) and node.value in named.values()):
        return
    if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef):
        named = _named_texts(node)
    if _is_text(node) or (isinstance(node, ast.Name) and node.id in named):
        blanks = []
        yield from ((node.lineno, text) for text in _wordings(node, named, blanks))
        children = blanks
    else:
        children = ast.iter_child_nodes(node)
    for child in children:
        yield from _strings(child, named)


def _is_never_shown(node):
    match node:
        case ast.Expr(value=ast.Constant()) | ast.Assert():
            return True
        case ast.keyword(arg=str(name)):
            return bool(re.fullmatch(r"description|e\d{3}", name))  # for OpenAPI
        case ast.ClassDef(name=name):
            return name in SHOWN_BY_CODE
        case ast.Call(func=function):
            return bool(FOR_DEVELOPERS.fullmatch(ast.unparse(function)))
    return False


def _is_text(node):
    match node:
        case ast.Constant(value=str()) | ast.JoinedStr():
            return True
        case ast.IfExp(body=one, orelse=other) | ast.BinOp(left=one, op=ast.Add(), right=other):
            return _is_text(one) or _is_text(other)
    return False


def _named_texts(function):
    nodes = list(ast.walk(function))
    set_names = [node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)]
    set_names += [node.arg for node in nodes if isinstance(node, ast.arg)]
    return {
        target.id: node.value
        for node in nodes
        if isinstance(node, ast.Assign) and _is_text(node.value)
        for target in node.targets
        if isinstance(target, ast.Name) and set_names.count(target.id) == 1
    }


def _wordings(node, named, blanks):
    """Every text that an expression can give. What is known only at run time is a blank, and is added to `blanks`."""
    match node:
        case ast.Constant(value=str(text)):
            return [text]
        case ast.Name(id=name) if name in named:
            return _wordings(named[name], named, blanks)
        case ast.FormattedValue(value=value):
            return _wordings(value, named, blanks)
        case ast.IfExp(body=one, orelse=other):
            return _wordings(one, named, blanks) + _wordings(other, named, blanks)
        case ast.JoinedStr() | ast.BinOp() if _is_text(node):
            parts = node.values if isinstance(node, ast.JoinedStr) else (node.left, node.right)
            return ["".join(each) for each in itertools.product(*(_wordings(part, named, blanks) for part in parts))]
    blanks.append(node)
    return [BLANK]
