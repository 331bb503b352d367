/** Safari reports the Enter that confirms an input method's candidate after the composition, with only this code. */
const INPUT_METHOD_KEY_CODE = 229;

export function isForInputMethod(event: KeyboardEvent): boolean {
  return event.isComposing || event.keyCode === INPUT_METHOD_KEY_CODE;
}

export function isSendKey(event: KeyboardEvent): boolean {
  return event.key === 'Enter' && !event.shiftKey && !isForInputMethod(event);
}
