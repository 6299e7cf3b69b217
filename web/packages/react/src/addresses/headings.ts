// Whose addresses a column holds, going by its heading in English, French, German or Spanish.

const EMAIL = /^(?:e?mails?|e?mailad+resse?n?|courriels?|correos?|mel|messagerie|electroni(?:que|co)s?)$/;
/** Words that say which of a person's addresses it is, or nothing. A "secondary" one may be another person's. */
const QUALIFIER =
  /^(?:\d+|e|d|l|del?|du|des|of|id|value|your|votre|ihre|su|tu|ad+ress(?:es?|en)?|direccion|work|business|home|main|prima\w+|principale?|required|perso\w*|pro|profes+ion+[ae]l\w*|trabajo|priv\w+|geschaftlich\w*|dienstlich\w*)$/;
/** Names for the person whom a row is about. */
const SUBJECT =
  /^(?:contact[os]?|kontakt|cliente?s?|customer|kunden?|guest|gast|invit(?:ee?|ado)|user|utilisateur|benutzer|usuario|recipient|participante?|teilnehmer|attendee)$/;
const SOMEBODY_ELSE =
  /\b(?:b?cci?|cco|by|par|von|por|from|rep)\b|manag|owner|assist|asist|assign|supervis|respons|sender|referr|parent|spouse|emergency|billing|factur|rechnung|copi[ae]|kopie|propr?iet|gestion|gerente|gestor|jefe|chef|vorgesetzt|betreuer|inhaber|besitzer|eigentum|verantwort|leiter/;

export function isEmailHeading(heading: string): boolean {
  return wordsOf(heading).some((word) => EMAIL.test(word));
}

/**
 * For a heading that names the person's own address, what it calls them: `client` for "Client Email", and
 * nothing for "Work Email". Undefined for any other, since each word that is not known may mean somebody else.
 */
export function subjectOf(heading: string): string | undefined {
  const rest = wordsOf(heading).filter((word) => !EMAIL.test(word) && !QUALIFIER.test(word));
  const isOwn = rest.every((word) => SUBJECT.test(word)) && (rest.length > 0 || isEmailHeading(heading));
  return isOwn ? rest.join(" ") : undefined;
}

export function namesSomebodyElse(heading: string): boolean {
  return SOMEBODY_ELSE.test(wordsOf(heading).join(" "));
}

/** In lower case and without accents. `workEmail2` is three. */
function wordsOf(heading: string): string[] {
  const spaced = heading
    .normalize("NFD")
    .replace(/\p{M}/gu, "")
    .replace(/([a-z])([A-Z])/g, "$1 $2");
  return spaced.toLowerCase().match(/\p{L}+|\d+/gu) ?? [];
}
