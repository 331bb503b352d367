/** Prints its name as an owner, and stays until it is killed. */
import { THIS_PROCESS } from '../../../src/storage/owner.ts';

console.log(THIS_PROCESS);
process.stdin.resume();
