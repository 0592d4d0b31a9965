"""A tray, drawn in the terminal."""

from rich.text import Text

from controller.trays import Grade, GradeMap, row_name

# Plain ASCII, which is one column wide in every terminal, Chinese ones too.
_SIGNS = {Grade.GOOD: "o", Grade.WEAK: "W", Grade.EMPTY: "_", Grade.UNKNOWN: "?"}
_STYLES = {Grade.GOOD: "green", Grade.WEAK: "bold yellow", Grade.EMPTY: "bold blue", Grade.UNKNOWN: "bold magenta"}


def tray_text(tray: GradeMap) -> Text:
    drawing = Text()
    drawing.append("   " + "".join(f"{column + 1:>3}" for column in range(tray.columns)), "dim")
    for row, grades in enumerate(tray.grades):
        drawing.append(f"\n{row_name(row):>3}", "dim")
        for grade in grades:
            drawing.append(f"{_SIGNS[grade]:>3}", _STYLES[grade])
    counts = (Text.assemble((_SIGNS[grade], _STYLES[grade]), f" {grade}: {tray.count(grade)}") for grade in Grade)
    return drawing + "\n\n" + Text("   ").join(counts)
