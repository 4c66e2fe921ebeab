// The designs that an explorer holds, and how their values read and are typed.

function figure(value, digits) {
  if (typeof value !== "number") return value ?? "–";
  const rounded = Number(value.toPrecision(digits));
  if (rounded && Math.abs(rounded) < 1e-4) return rounded.toExponential();
  const grouped = { useGrouping: Math.abs(rounded) >= 1e4, maximumSignificantDigits: digits };
  return (rounded + 0).toLocaleString("en", grouped).replaceAll(",", "\u202f");
}

// Double quotes are the only ones that POSIX shells, PowerShell and cmd all know.
function shellWord(word) {
  if (/^[\w+=:./-]+$/.test(word)) return word;
  return /["$`!\\]|%\w+%/.test(word) ? `'${word.replaceAll("'", `'"'"'`)}'` : `"${word}"`;
}

// A column of text has `options`, which stand at the places 0, 1, 2...
class Column {
  constructor(stated) {
    Object.assign(this, stated);
    this.options = [...new Set(this.values.filter((value) => typeof value === "string"))];
    const placeOf = new Map(this.options.map((option, place) => [option, place]));
    this.places = this.values.map((value) => placeOf.get(value) ?? value);
    const known = this.places.filter((place) => place !== null);
    this.low = known.reduce((a, b) => Math.min(a, b), Infinity);
    this.high = known.reduce((a, b) => Math.max(a, b), -Infinity);
    this.varies = this.high > this.low;
  }

  value(row) {
    return this.values[this.values.length > 1 ? row : 0];
  }

  // As a command takes it, which differs where other units or the labels of choices are displayed.
  typedValue(row) {
    return this.typed?.[this.values.length > 1 ? row : 0] ?? this.value(row);
  }

  place(row) {
    return this.places[this.places.length > 1 ? row : 0];
  }

  displayed(value) {
    return Number(value.toPrecision(this.digits));
  }

  text(row) {
    return `${figure(this.value(row), this.digits)} ${this.unit}`.trim();
  }

  // A typed number, with or without the unit, or NaN. A comma that could mark thousands or decimals, as in 1,250,
  // marks thousands unless this column's numbers are small and decimals put it among them.
  read(typed) {
    const bare = (text) => text.replace(/\s/g, "").replaceAll("−", "-");
    const [whole, unit] = [bare(typed), bare(this.unit)];
    const text = unit && whole.endsWith(unit) ? whole.slice(0, -unit.length) : whole;
    const readings = [];
    if (/^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/.test(text)) readings.push(Number(text.replaceAll(",", "")));
    if (/^[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d{1,2})?$/i.test(text)) readings.push(Number(text.replace(",", ".")));
    const among = (each) => this.high < 100 && each >= this.low && each <= this.high;
    return readings.find(among) ?? readings[0] ?? NaN;
  }

  // From 0 at the column's lowest value to 1 at its highest, and back.
  share(place) {
    if (!this.varies) return 0.5;
    if (this.log) return Math.log(Math.max(place, Number.MIN_VALUE) / this.low) / Math.log(this.high / this.low);
    return (place - this.low) / (this.high - this.low);
  }

  placeAt(share) {
    return this.log ? this.low * (this.high / this.low) ** share : this.low + share * (this.high - this.low);
  }
}

// The first `data.picks` rows are the picks.
class Designs {
  constructor(data) {
    this.data = data;
    this.rows = data.caseOf.map((_, row) => row);
    this.columns = new Map(data.columns.map((stated) => [stated.name, new Column(stated)]));
    this.cautions = data.cautions.map(({ text, rows }) => ({ text, rows: new Set(rows) }));
  }

  caseOf(row) {
    return this.data.cases[this.data.caseOf[row]];
  }

  isPick(row) {
    return row < this.data.picks;
  }

  warningsOf(row) {
    return this.cautions.filter(({ rows }) => rows.has(row)).map(({ text }) => text);
  }

  columnsOf(...kinds) {
    return [...this.columns.values()].filter(({ kind }) => kinds.includes(kind));
  }

  valuesOf(row, ...kinds) {
    const named = (column) => [column.name, column.options.length ? column.typedValue(row) : column.value(row)];
    return Object.fromEntries(this.columnsOf(...kinds).map(named));
  }

  commandOf(row) {
    const { command } = this.caseOf(row);
    const settings = this.columnsOf("variable").map((each) => `--set ${shellWord(`${each.name}=${each.typedValue(row)}`)}`);
    return command && [command, ...settings].join(" ");
  }

  describe(row) {
    const { key, label, climate } = this.caseOf(row);
    return {
      key,
      label,
      climate,
      pick: this.isPick(row),
      inputs: this.valuesOf(row, "compared", "variable"),
      outputs: this.valuesOf(row, "main", "other"),
      warnings: this.warningsOf(row),
      command: this.commandOf(row),
    };
  }
}

// About `most` rows, so that drawing stays quick. A fixed stride would keep the same few places on every front.
function thinned(rows, most) {
  if (rows.length <= most) return rows;
  return rows.filter((row) => (row * Math.SQRT2) % 1 < most / rows.length);
}

// Children that are strings become text, never markup.
function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  // After Back, a browser would put old values into the controls and tell the page nothing.
  if (tag === "input" || tag === "select") made.autocomplete = "off";
  made.append(...children);
  return made;
}
