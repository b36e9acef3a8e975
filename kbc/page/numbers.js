// Exact decimals, and how the visitor's locale writes them. They stay text, since they may have any length.

function visitorsLocale() {
  try {
    return Intl.getCanonicalLocales(navigator.language)[0];
  } catch {
    return "en"; // Some systems give a name that is no language tag, such as en-US@posix.
  }
}

const LOCALE = visitorsLocale();

// The digits are those that the fields take, whatever the locale's own are.
export const numberFormat = options =>
  new Intl.NumberFormat(LOCALE, { numberingSystem: "latn", minimumFractionDigits: 1, ...options });

const PLAIN = numberFormat();
export const POINT = PLAIN.formatToParts(0.5).find(part => part.type === "decimal").value;

export const isDecimal = text => typeof text === "string" && /^-?\d+(\.\d+)?$/.test(text);
export const placesOf = text => text.split(".")[1]?.length ?? 0;
export const isPositive = text => !text.startsWith("-") && /[1-9]/.test(text);

export function sumOf(...texts) {
  const places = Math.max(...texts.map(placesOf));
  const scaled = texts.map(text => text.split(".")).map(([whole, fraction = ""]) => BigInt(whole + fraction.padEnd(places, "0")));
  const sum = scaled.reduce((a, b) => a + b);
  const digits = String(sum < 0n ? -sum : sum).padStart(places + 1, "0");
  const fraction = digits.slice(digits.length - places).replace(/0+$/, "");
  return (sum < 0n ? "-" : "") + digits.slice(0, digits.length - places) + (fraction && `.${fraction}`);
}

export const differenceOf = (a, b) => sumOf(a, b.startsWith("-") ? b.slice(1) : `-${b}`);

// A value of a variable may be a year or a part number, so its digits are not grouped.
export const valueText = value => String(value).replace(".", POINT);

// Writes a decimal with at least so many `places`. The format lays out the whole part, and the
// decimals are put in afterwards, so nothing is ever rounded. `sign` replaces the currency's.
export function amountText(text, places = 0, format = PLAIN, sign = null) {
  if (!isDecimal(text)) return text;
  const [whole, decimals = ""] = text.split("."), fraction = decimals.padEnd(places, "0");
  // A BigInt has no negative zero, so 1 stands in for the 0 of -0.5.
  const number = BigInt(whole), standIn = number || (whole.startsWith("-") ? -1n : 1n);
  const written = ({ type, value }) => {
    if (type === "integer") return number ? value : "0";
    if (type === "decimal") return fraction && value;
    if (type === "fraction") return fraction;
    return type === "currency" ? (sign ?? value) : value;
  };
  return format.formatToParts(standIn).map(written).join("");
}
