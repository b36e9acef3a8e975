// A quantity, such as the price, and how its amounts are written.

import { amountText, isDecimal, isPositive, numberFormat, placesOf } from "./numbers.js";

const CURRENCY_CODES = new Set(Intl.supportedValuesOf("currency"));
const CURRENCY_SIGN = /^[A-Z]{0,2}\p{Sc}$/u;
const UNIT_OF_MONEY = /^\p{Sc}|^(kr|zł|kč|ft|lei|fr)\.?$/iu;
const NAME_OF_MONEY = /price|cost|preis|prijs|prix|precio|prezzo|(^|[^a-z])(fee|eur|euros?|usd|dollars?|gbp|chf)($|[^a-z])/i;
const CODES_OF_SIGNS = new Map([["€", "EUR"], ["$", "USD"], ["£", "GBP"]]);
const CENTS = 2;

export class Quantity {
  #format;
  #sign = null;
  #reachesThousands = false;

  constructor(name, { label = name, unit = "", help } = {}) {
    Object.assign(this, { name, label, unit, help, places: 0, spellings: unit ? [unit] : [] });
    if (CURRENCY_CODES.has(unit)) {
      const signIn = currencyDisplay =>
        numberFormat({ style: "currency", currency: unit, currencyDisplay }).formatToParts(1).find(part => part.type === "currency").value;
      this.#format = numberFormat({ style: "currency", currency: unit });
      this.spellings.push(signIn("symbol"), signIn("narrowSymbol"));
    } else if (CURRENCY_SIGN.test(unit)) {
      // A sign such as $ does not tell its currency. It stands where the locale puts the euro's.
      this.#format = numberFormat({ style: "currency", currency: "EUR", currencyDisplay: "narrowSymbol" });
      this.#sign = unit;
      this.spellings.push(CODES_OF_SIGNS.get(unit) ?? unit);
    }
    this.isMoney = Boolean(this.#format) || (unit ? UNIT_OF_MONEY.test(unit) : NAME_OF_MONEY.test(`${name} ${label}`));
  }

  // All amounts get as many decimals as the longest that has been seen, and money none or at least two.
  learn(amounts) {
    for (const amount of amounts.filter(isDecimal)) {
      this.places = Math.max(this.places, this.#placesFor(amount));
      this.#reachesThousands ||= /^-?\d{4}/.test(amount);
    }
  }

  // Says whether 2.500 could well be two and a half. It could for tonnes, but hardly for grams or euros.
  get hasThousandths() {
    return this.places > 2 || !(this.isMoney || this.#reachesThousands);
  }

  #placesFor(amount) {
    const places = placesOf(amount);
    return places && this.isMoney ? Math.max(places, CENTS) : places;
  }

  text(amount, places = this.places) {
    const number = amountText(amount, places, this.#format, this.#sign);
    return this.unit && !this.#format ? `${number}\u00a0${this.unit}` : number;
  }

  // A budget is the visitor's own number, so a round one gets no decimals.
  budgetText(amount) {
    return this.text(amount, this.#placesFor(amount));
  }

  budgetDigits(amount) {
    return amountText(amount, this.#placesFor(amount));
  }

  // Returns a rise or a fall with its sign, and nothing if there is no difference.
  differenceText(amount) {
    if (amount?.startsWith("-")) return `−${this.text(amount.slice(1))}`;
    return amount && isPositive(amount) ? `+${this.text(amount)}` : "";
  }
}
