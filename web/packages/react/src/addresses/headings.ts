// What a column holds, going by its heading in English, French, German, Spanish or Portuguese.

import { folded } from "./names.js";

const EMAIL = /^(?:e?mails?|e?mailad+resse?n?|courriels?|correi?os?|mel|messagerie|elec?troni(?:que|co)s?)$/;
/** Words that say which of a person's addresses it is, or nothing. A "secondary" one may be another person's. */
const QUALIFIER =
  /^(?:\d+|e|d|l|del?|d[ou]|des|of|id|value|your|votre|ihre|su|tu|ad+ress(?:es?|en)?|direccion|endereco|work|business|home|main|prima\w+|principale?|required|perso\w*|pro|profes+ion+[ae]l\w*|trabajo|trabalho|priv\w+|geschaftlich\w*|dienstlich\w*)$/;
/** Names for the person whom a row is about. */
const SUBJECT =
  /^(?:contact[os]?|contato|kontakt|cliente?s?|customer|kunden?|guest|gast|invit(?:ee?|ado)|convidado|user|utilisateur|benutzer|usuario|recipient|participante?|teilnehmer|attendee)$/;
const SOMEBODY_ELSE =
  /\b(?:b?cci?|cco|by|par|von|por|from|rep)\b|manag|owner|assist|asist|assign|supervis|respons|sender|referr|parent|spouse|emergency|billing|factur|rechnung|copi[ae]|kopie|propr?iet|gestion|gerente|gestor|jefe|chef|vorgesetzt|betreuer|inhaber|besitzer|eigentum|verantwort|leiter/;

const NAME = /^(?:name|nom|nombre|nome)$/;
const FIRST_NAME = /^(?:(?:first|given) ?name|first|forename|prenom|vorname|primeiro nome)$/;
const LAST_NAME =
  /^(?:(?:last|family) ?name|last|surname|nom famille|nachname|apellidos?|sobrenome|apelido)$/;
const FULL_NAME = /^(?:(?:full|display) ?name|nom complet|nom(?:br)?e completo|vollstandiger name)$/;
const ROLE = /^(?:roles?|rollen?|rol|papel|funcao|permissions?|access(?: level)?)$/;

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

/** The columns that make up the person's name, in its order. A company's or a manager's name is not theirs. */
export function nameColumns(header: string[]): number[] {
  const topics = header.map(topicOf);
  const find = (pattern: RegExp): number => topics.findIndex((topic) => pattern.test(topic));
  const [full, first, last, plain] = [find(FULL_NAME), find(FIRST_NAME), find(LAST_NAME), find(NAME)];
  if (full >= 0) return [full];
  // "Nom" beside "Prénom" is the last name, and "Nombre" beside "Apellidos" the first.
  return [first < 0 ? plain : first, last < 0 && first >= 0 ? plain : last].filter((column) => column >= 0);
}

export function isRoleHeading(heading: string): boolean {
  return ROLE.test(topicOf(heading));
}

/** A heading without the words that say whose it is: `name` for "Client Name". */
function topicOf(heading: string): string {
  // "User name" is a login.
  const isFiller = (word: string): boolean =>
    /^(?:d[eou]l?|your)$/.test(word) || (SUBJECT.test(word) && word !== "user");
  return wordsOf(heading)
    .filter((word) => !isFiller(word))
    .join(" ");
}

/** In lower case and without accents. `workEmail2` is three. */
function wordsOf(heading: string): string[] {
  return folded(heading.replace(/(\p{Ll})(\p{Lu})/gu, "$1 $2")).match(/\p{L}+|\d+/gu) ?? [];
}
