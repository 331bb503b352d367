import { type ComponentChild, render } from 'preact';
import './base.css';

/** Draws the page, with the styles that every page shares. */
export function mount(page: ComponentChild): void {
  render(page, document.getElementById('root') ?? document.body);
}
