import { heading, oneLine, paragraphs, plain, tableRow } from './extraction/markdown.ts';
import {
  findAll,
  mainOf,
  parseXml,
  relationOf,
  relationsOf,
  unpack,
  type XmlElement,
} from './extraction/office-file.ts';
import type { Reader } from './reader.ts';

/** What the master repeats on every slide. */
const FURNITURE = ['sldNum', 'dt', 'ftr', 'hdr'];

/** Each slide's title, then its shapes in PowerPoint's own reading order, its diagrams and the speaker's notes. */
export const read: Reader = async (bytes) => {
  const file = unpack(bytes);
  const { main, relations } = mainOf(file, 'presentation');
  const slides = findAll(findAll(main, 'sldIdLst')[0], 'sldId').map((entry, index) => {
    const path = relationOf(entry, relations)?.path ?? `slide ${index + 1}`;
    const related = (wanted: string): XmlElement[] =>
      relationsOf(file, path).flatMap((each) => (each.type === wanted ? [parseXml(file, each.path)] : []));
    const shapes = shapesOf(parseXml(file, path));
    const title = shapes.find((shape) => ['title', 'ctrTitle'].includes(roleOf(shape)));
    const notes = paragraphs(related('notesSlide').flatMap(shapesOf).map(textOf));
    const body = [...shapes.filter((shape) => shape !== title), ...related('diagramData')].map(textOf);
    const name = [`Slide ${index + 1}`, title && textOf(title)].filter(Boolean).join(': ');
    return paragraphs([heading(1, name), ...body.map(plain), notes && plain(`Notes: ${notes}`)]);
  });
  return { text: slides.some((slide) => !/^# Slide \d+$/.test(slide)) ? paragraphs(slides) : '' };
};

function shapesOf(slide: XmlElement): XmlElement[] {
  return findAll(slide, 'sp', 'tbl').filter((shape) => !FURNITURE.includes(roleOf(shape)));
}

function roleOf(shape: XmlElement): string {
  return findAll(shape, 'ph')[0]?.attributes.type ?? '';
}

function textOf(shape: XmlElement): string {
  const lines =
    shape.name === 'tbl'
      ? findAll(shape, 'tr').map((row) => tableRow(findAll(row, 'tc').map((cell) => oneLine(textOf(cell)))))
      : findAll(shape, 'p').map((paragraph) =>
          findAll(paragraph, 't', 'br')
            .map(({ name, text }) => (name === 'br' ? '\n' : text))
            .join(''),
        );
  return lines.filter((line) => line.trim() !== '').join('\n');
}
