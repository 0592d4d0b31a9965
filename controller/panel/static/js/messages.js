// Puts the service's own sentences into Chinese. They arrive as English text, and the ledger has old ones as such.
//
// A catalogue maps English with numbered blanks to Chinese, which says what each blank holds:
//   {0}  a value or a user's text, kept exactly
//   <0>  a phrase of ours, translated in its turn
// messages.zh.json has the sentences of today's source. words.zh.json has single words, what libraries and the system
// say, and the faults of earlier releases.

// These bound the time and the stack that any text can take. Real messages take under 1,000 steps.
const LONGEST_MESSAGE = 4000;
const MOST_STEPS = 10_000;
const DEEPEST = 40;

const FEWEST_TELLING_WORDS = 3;

const QUOTED = /(?<![\p{L}\p{N}])"(?:[^"\\]|\\.)*"/gu;
const HIDDEN = "\0";
const WIDE = /\p{Script=Han}/u;
const NARROW = /[!-~]/;

const read = async (name) => (await fetch(new URL(`../locales/${name}.zh.json`, import.meta.url))).json();
const catalogues = await Promise.all(["messages", "words"].map(read));

const TEMPLATES = catalogues
  .flatMap(Object.entries)
  .filter(([, chinese]) => chinese !== null)
  .flatMap(withCapital)
  .sort(([one], [other]) => other.length - one.length) // so that in a tie, one long template beats several short ones
  .map(([english, chinese]) => ({
    pieces: english.split(/\{\d\}/),
    parts: chinese.split(/(\{\d\}|<\d>)/),
    letters: english.match(/[a-z]/gi)?.length ?? 0,
    // "line {0}" would fit the start of any sentence about a line, and so a short template takes no unknown words.
    strict: (english.match(/[a-z']+/gi)?.length ?? 0) < FEWEST_TELLING_WORDS,
  }));

/** Set-up gives a reader's problem a capital, to make it a sentence. */
function withCapital(entry) {
  const [english, chinese] = entry;
  return /^[a-z].* /.test(english) ? [entry, [english[0].toUpperCase() + english.slice(1), chinese]] : [entry];
}

/** A sentence that the catalogues do not know stays as it is. */
export function inChinese(text) {
  if (text.length > LONGEST_MESSAGE) return text;
  const message = new Message(text);
  let chinese = "";
  for (const { start, end, stop } of message.sentences()) {
    const reading = message.sentence(start, end);
    // A file's name comes first and may hold full stops, so all that is before a place belongs to that name.
    if (reading?.afterName) chinese = text.slice(0, start);
    chinese += reading ? reading.chinese + (text[end] === "." ? "。" : "") : text.slice(start, stop);
  }
  return message.steps > MOST_STEPS ? text : chinese;
}

/** Parts of the text are read by their start and end. Of several readings, the one that explains most letters wins. */
class Message {
  constructor(text) {
    this.text = text;
    this.outsideQuotes = text.replace(QUOTED, (quoted) => `"${HIDDEN.repeat(quoted.length - 2)}"`);
    this.templates = TEMPLATES.filter(({ pieces }) => pieces.every((piece) => text.includes(piece)));
    this.readings = new Map();
    this.steps = this.depth = 0;
  }

  *sentences() {
    let start = 0;
    for (const { index, 0: ending } of this.outsideQuotes.matchAll(/(?:\.|(?<=\?))(?: |$)|$/g)) {
      if (index + ending.length > start) yield { start, end: index, stop: index + ending.length };
      start = index + ending.length;
    }
  }

  /** Such as `NAME, PLACE: PROBLEM`, `NAME: PROBLEM`, `REMARK: CELLS` or a phrase alone. */
  sentence(start, end) {
    const readings = [this.phrase(start, end)];
    for (const colon of this.places(": ", start, end)) {
      const problem = this.phrase(colon + 2, end);
      if (!problem) continue;
      if (problem.letters) readings.push(this.located(start, colon, problem));
      // A remark starts with a capital, and so a file called "empty" is none.
      const remark = /[A-Z]/.test(this.text[start]) && this.phrase(start, colon);
      if (remark) readings.push(joined(remark, "：", problem));
    }
    const reading = best(readings);
    return reading?.letters ? reading : null;
  }

  located(start, colon, problem) {
    const places = [...this.places(", ", start, colon)].map((comma) => {
      const place = this.phrase(comma + 2, colon);
      return place?.letters ? joined(this.name(start, comma), "，", place) : null;
    });
    return { ...joined(best([this.name(start, colon), ...places]), "：", problem), afterName: true };
  }

  /** A map is named by its file, or as `tray "ID"`. */
  name(start, end) {
    return /^tray "\0*"$/.test(this.outsideQuotes.slice(start, end)) ? this.phrase(start, end) : this.kept(start, end);
  }

  /** Null if it has words that no template explains. */
  phrase(start, end) {
    const key = start * LONGEST_MESSAGE + end;
    if (!this.readings.has(key)) this.readings.set(key, this.value(start, end) ?? this.translated(start, end));
    return this.readings.get(key);
  }

  translated(start, end) {
    if (this.depth === DEEPEST) this.steps = Infinity;
    if (this.steps > MOST_STEPS) return null;
    this.depth++;
    const readings = this.templates.flatMap((template) => [...this.fillings(template, start, end)]);
    this.depth--;
    return best(readings);
  }

  /** Numbers, cells, G-code and quoted text: whatever has no small letter outside quotes. */
  value(start, end) {
    return /[a-z]/.test(this.outsideQuotes.slice(start, end)) ? null : this.kept(start, end);
  }

  kept(start, end) {
    return { chinese: this.text.slice(start, end), letters: 0 };
  }

  /** A reading for each way in which the template fits. `blanks` are those that end before `start`. */
  *fillings(template, start, end, blanks = []) {
    const piece = template.pieces[blanks.length];
    const after = start + piece.length;
    if (after > end || !this.text.startsWith(piece, start) || this.isQuoted(after)) return;
    const next = template.pieces[blanks.length + 1];
    if (next === undefined) {
      if (after === end) yield this.filled(template, blanks);
      return;
    }
    const isLast = blanks.length + 2 === template.pieces.length;
    for (const at of isLast ? [end - next.length] : this.places(next, after, end)) {
      if (++this.steps > MOST_STEPS) return;
      if (piece === "" && this.outsideQuotes.slice(after, at).includes(": ")) return; // that is a name or a place
      if (at > after && !this.isQuoted(at)) yield* this.fillings(template, at, end, [...blanks, [after, at]]);
    }
  }

  filled({ parts, letters, strict }, blanks) {
    const reading = { chinese: "", letters };
    for (const [n, part] of parts.entries()) {
      const filling = n % 2 ? this.blank(part, blanks, strict) : { chinese: part, letters: 0 };
      if (!filling) return null;
      reading.chinese = spaced(reading.chinese, filling.chinese);
      reading.letters += filling.letters;
    }
    return reading;
  }

  blank([kind, number], blanks, strict) {
    const span = blanks[number];
    return (kind === "<" ? this.phrase(...span) : this.value(...span)) ?? (strict ? null : this.kept(...span));
  }

  *places(piece, start, end) {
    for (let at = this.text.indexOf(piece, start); at >= 0; at = this.text.indexOf(piece, at + 1)) {
      if (at + piece.length > end || ++this.steps > MOST_STEPS) return;
      if (!this.isQuoted(at)) yield at;
    }
  }

  /** Whether a cut before this character would fall between quotes. */
  isQuoted(at) {
    return this.outsideQuotes[at] === HIDDEN || this.outsideQuotes[at - 1] === HIDDEN;
  }
}

/** Of equals, the first. */
const best = (readings) =>
  readings.reduce((one, other) => (other && (!one || other.letters > one.letters) ? other : one), null);

const joined = (first, mark, second) => ({
  chinese: first.chinese + mark + second.chinese,
  letters: first.letters + second.letters,
});

/** Chinese sets a space between its characters and Latin letters or numbers. */
function spaced(before, after) {
  const ends = (before.at(-1) ?? "") + (after[0] ?? "");
  return WIDE.test(ends) && NARROW.test(ends) ? `${before} ${after}` : before + after;
}
