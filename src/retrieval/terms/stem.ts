import { stemmer } from 'stemmer';

/** Case and number endings of nouns and adjectives, and the commonest verb endings, with й and ё already folded. */
const RUSSIAN_ENDING =
  /(?<=...)(?:иями|[ая]ми|[ое]го|[ое]му|[иы]ми|и[яе]м|иях|иеи|(?:[аеияы]л[аио]?|[аеия]ть|[аея]?[еую]т|[аяу]ют)(?:с[яь])?|[аяиы]х|[аяоеиы]м|[ое][ви]|[иы][еи]|[ая]я|[ое]е|[ую]ю|[иь][яюе]|[аеиоуыьюя])$/;

/** The part of a folded word that its inflections share. Words of other languages stay as they are. */
export function stem(word: string): string {
  if (word.length < 3) return word;
  if (/^[a-z]+$/.test(word)) return stemmer(word);
  return word.replace(RUSSIAN_ENDING, '');
}
