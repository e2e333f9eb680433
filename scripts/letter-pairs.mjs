// Writes src/formats/text/letter-pairs.ts: how likely each letter is after each other, for each language. It counts
// them in the translations of a Debian system's messages, and keeps nothing of the text itself.
//
//     node scripts/letter-pairs.mjs [/usr/share/locale]
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const LATIN = 'en de fr es pt it nl sv da nb fi is ca sq cs sk pl hu sl hr ro tr lt lv et';
const SCRIPTS = { Latin: LATIN, Cyrillic: 'ru uk bg sr be', Greek: 'el', Hebrew: 'he', Arabic: 'ar', Thai: 'th' };
/** The names of regions are kept back, to test on. */
const KEPT_BACK = /^iso_3166[-_]2/;
const RAREST_LETTER = 3e-5;
/** How many pairs' worth of trust the letters' own frequencies get. */
const SMOOTHING = 12;
// As in letter-model.ts.
const [ZERO, STEPS_IN_A_NAT, MOST_STEPS] = [40, 4, 51];

/** The messages of a .mo file: the English ones, or their translations. */
function messagesOf(path, isEnglish = false) {
  const file = readFileSync(path);
  if (file.readUInt32LE(0) !== 0x950412de) return [];
  const table = file.readUInt32LE(isEnglish ? 12 : 16);
  return Array.from({ length: file.readUInt32LE(8) }, (_, i) => {
    const start = file.readUInt32LE(table + 8 * i + 4);
    return file.toString('utf8', start, start + file.readUInt32LE(table + 8 * i));
  }).slice(1);
}

function wordsOf(root, language, script) {
  const folder = join(root, language === 'en' ? 'de' : language, 'LC_MESSAGES');
  const pattern = new RegExp(`^[\\p{Script=${script}}]+$`, 'u');
  const tokens = (text) =>
    text
      .replaceAll('İ', 'i')
      .toLowerCase()
      .match(/[\p{L}\p{M}]+/gu) ?? [];
  const counts = new Map();
  for (const name of readdirSync(folder).sort()) {
    if (KEPT_BACK.test(name)) continue;
    const english = messagesOf(join(folder, name), true);
    for (const [index, message] of messagesOf(join(folder, name), language === 'en').entries()) {
      // The code pages have Romanian's letters with a cedilla.
      const words = tokens(message.replaceAll('ș', 'ş').replaceAll('ț', 'ţ'));
      const untranslated = new Set(language === 'en' ? [] : tokens(english[index]));
      for (const word of words) {
        if (pattern.test(word) && !untranslated.has(word)) counts.set(word, (counts.get(word) ?? 0) + 1);
      }
    }
  }
  return counts;
}

function modelOf(words) {
  const counts = new Map();
  const add = (key, weight) => counts.set(key, (counts.get(key) ?? 0) + weight);
  const count = (key) => counts.get(key) ?? 0;
  for (const [word, times] of words) {
    // Tables hold names more than sentences, so common words count for little more than rare ones.
    const weight = Math.log2(1 + times);
    const text = ` ${word} `;
    for (let i = 1; i < text.length; i++) for (const key of ['', text[i], text[i - 1] + text[i]]) add(key, weight);
  }
  const letters = [...counts.keys()].filter((key) => key.length === 1 && count(key) > RAREST_LETTER * count('')).sort();
  const cost = (before, letter) => {
    const chance = (count(before + letter) + (SMOOTHING * count(letter)) / count('')) / (count(before) + SMOOTHING);
    return String.fromCharCode(ZERO + Math.min(MOST_STEPS, Math.round(-STEPS_IN_A_NAT * Math.log(chance))));
  };
  return [letters.join(''), letters.map((before) => letters.map((letter) => cost(before, letter)).join('')).join('')];
}

if (process.argv[1] === import.meta.filename) {
  const [root = '/usr/share/locale'] = process.argv.slice(2);
  const lines = Object.entries(SCRIPTS).flatMap(([script, languages]) =>
    languages.split(' ').map((language) => {
      const [letters, costs] = modelOf(wordsOf(root, language, script));
      return `  ${language}: ['${letters}', '${costs}'],\n`;
    }),
  );
  writeFileSync(
    new URL('../src/formats/text/letter-pairs.ts', import.meta.url),
    `// Written by scripts/letter-pairs.mjs, and explained in letter-model.ts.\n\n// biome-ignore format: one line for each language\nexport const LETTER_PAIRS: Record<string, readonly [letters: string, costs: string]> = {\n${lines.join('')}};\n`,
  );
}
