import { decodeAs } from './code-pages.ts';

type Letters = Pick<RegExp, 'test'>;

/** What the text of one language looks like beyond ASCII, and the code pages that it is saved in. */
export interface WritingSystem {
  readonly encodings: readonly string[];
  /** Letters that make up much of any text, in lower case. */
  readonly frequent: RegExp;
  /** The other letters that it uses. */
  readonly others: Letters;
  /** `latin` letters stand among ASCII ones, `alphabet` letters form words of their own, `double` ones take two bytes. */
  readonly kind: 'latin' | 'alphabet' | 'double';
  /** The ideographs of its standard's second level, which names and trades need. */
  readonly rare?: Letters;
  /** Matches a letter, with the character before it, where the spelling has no place for it. */
  readonly misspelt?: RegExp;
  /** Below 1 for a system whose letters are so evenly common that any bytes look a little like it. */
  readonly weight?: number;
}

const NONE = /$^/;

/** East Asian standards put their everyday characters in one block of lead bytes, and the rare ones after it. */
function block(encoding: string, firstLead: number, lastLead: number, firstTrail = 0xa1): Letters {
  let characters: Set<string> | undefined;
  function list(): Set<string> {
    const bytes: number[] = [];
    for (let lead = firstLead; lead <= lastLead; lead++) {
      for (let trail = firstTrail; trail < 0xff; trail++) bytes.push(lead, trail, 0x20);
    }
    return new Set(decodeAs(Buffer.from(bytes), encoding));
  }
  return {
    test(character) {
      characters ??= list();
      return characters.has(character);
    },
  };
}

function latin(encodings: readonly string[], frequent: RegExp, others = NONE): WritingSystem {
  return { encodings, frequent, others, kind: 'latin' };
}

function alphabet(encodings: readonly string[], frequent: RegExp, others: RegExp): WritingSystem {
  return { encodings, frequent, others, kind: 'alphabet' };
}

const WESTERN = ['windows-1252'];
const CENTRAL = ['windows-1250', 'iso-8859-2'];

/** The most widespread first: of two readings that are equally likely, the earlier wins. */
export const WRITING_SYSTEMS: readonly WritingSystem[] = [
  latin(WESTERN, /[éèàêç]/, /[âëîïôùûœü]/), // French
  latin(WESTERN, /[äöüßåé]/), // German, Swedish, Finnish
  latin(WESTERN, /[áéíóúñ]/, /[üàèòïç]/), // Spanish, Catalan
  latin(WESTERN, /[ãçáéíóúêõ]/, /[âàô]/), // Portuguese
  latin(WESTERN, /[àèéòù]/, /[ìëï]/), // Italian, Dutch
  latin(WESTERN, /[æøå]/, /é/), // Danish, Norwegian
  latin(WESTERN, /[áéíóúð]/, /[ýþæö]/), // Icelandic
  latin(WESTERN, /[éäöüñç]/, /[ß-ïñ-öø-ü]/), // names from several of these
  alphabet(['windows-1251', 'koi8-r', 'ibm866'], /[оеаинтсрвлкмдпуяі]/, /[а-яёїєґўјљњћђџ]/),
  {
    encodings: ['shift_jis', 'euc-jp'],
    frequent: /[ぁ-ゖァ-ー日本語人年月時間名前定数行用出入力文字合計算税金額会社東京都大中設処理値]/,
    others: block('euc-jp', 0xb0, 0xcf),
    rare: block('euc-jp', 0xd0, 0xf4),
    // Ideographs with no kana among them are likelier Chinese.
    weight: 0.99,
    kind: 'double',
  },
  {
    encodings: ['gb18030'],
    frequent:
      /[的一是不了在有人这中大为上个国我以要他时来用们生到作地于出就分对成会可主发年动同工也能下过子说产种面而方后多定行学法所得经十三之进着等部度家电力里如水化高自二理起小物现实加量都两体制机当使点从业本去把性好应开它合还因由其些然前外天日文件数据名无设置错误返回值户输入你]/,
    others: block('gb18030', 0xb0, 0xd7),
    rare: block('gb18030', 0xd8, 0xf7),
    kind: 'double',
  },
  {
    encodings: ['big5'],
    frequent:
      /[的一是不了在有人這中大為上個國我以要他時來用們生到作地於出就分對成會可主發年動同工也能下過子說產種面而方後多定行學法所得經十三之進著等部度家電力裡如水化高自二理起小物現實加量都兩體制機當使點從業本去把性好應開它合還因由其些然前外天日文件數資料名無設檔案錯誤回值輸入你]/,
    others: block('big5', 0xa4, 0xc6, 0x40),
    kind: 'double',
  },
  {
    encodings: ['euc-kr'],
    frequent:
      /[이다는의에을를하가고지기한로서사니자리수어인도시정대일스으은해용나있습없그보아전부합상적제명문파값요만과면들것우위장주소여성입력세안녕설함드트]/,
    others: block('euc-kr', 0xb0, 0xc8),
    kind: 'double',
  },
  latin(CENTRAL, /[ąęłóśżćń]/, /ź/), // Polish
  latin(CENTRAL, /[áíéěýčřšžů]/, /[úňťďóľôä]/), // Czech, Slovak
  latin(CENTRAL, /[áéíóöőü]/, /[úű]/), // Hungarian
  latin(CENTRAL, /[čšžć]/, /đ/), // Croatian, Slovene
  latin(CENTRAL, /[ăîşţ]/, /â/), // Romanian
  latin(['windows-1254'], /[ışğçüö]|i̇/, /[âî]/), // Turkish
  latin(['windows-1257'], /[ąčėįšųūž]/, /ę/), // Lithuanian
  latin(['windows-1257'], /[āēīšū]/, /[čģķļņž]/), // Latvian
  {
    ...alphabet(['windows-1253'], /[αοιετσνηυρπκμλςίάέό]/, /[ά-ώ]/),
    misspelt: /ς.|\p{L}[ΆΈΉΊΌΎΏ]|[ΐΰΪΫ]$/u,
    weight: 0.95,
  },
  alphabet(['windows-1255'], /[יוהלמארתבשנע]/, /[א-ת]/),
  { ...alphabet(['windows-1256'], /[اليمونرتبةعدهف]/, /\p{Script=Arabic}/u), weight: 0.85 },
  {
    ...alphabet(['windows-874'], /[านรอกเงมยลวดทสตะ]|[\u0e31\u0e34\u0e35\u0e48\u0e49]/, /\p{Script=Thai}/u),
    // Its own digits and signs are seldom used, a mark stands on a consonant, and some vowels need one after them.
    misspelt: /[ฃฅฦ฿๏-๛\u0e3a\u0e4d\u0e4e]$|[^ก-ฮ][\u0e31\u0e34-\u0e39\u0e47]|[^ก-\u0e39][\u0e48-\u0e4c]|[เ-ไ][^ก-ฮ]/u,
    weight: 0.8,
  },
];
