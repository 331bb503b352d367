import type { Models } from '../../../../models/model.ts';
import type { Composer } from '../../protocol/chat.ts';

/** The model that would answer, or what is lacking. */
export function modelStateOf(models: Models, trusted: boolean): Pick<Composer, 'model' | 'lack'> {
  if (!trusted) return { lack: 'trust' };
  try {
    const model = models.chosen()?.config.id;
    return model ? { model } : { lack: models.list().length > 0 ? 'choice' : 'model' };
  } catch {
    // The settings name a broken model. A turn says what is wrong with it; here it is enough to offer another.
    return { lack: 'choice' };
  }
}
