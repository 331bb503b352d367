#!/usr/bin/env node
import { launch } from './hosts/cli/launch.ts';

launch(__dirname);
