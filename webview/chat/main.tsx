import { mount } from '../ui/mount.ts';
import { App } from './app.tsx';

mount(<App />);
