import { termsOfWord } from '../terms/word.ts';

const words = (list: string): string[] => list.trim().split(/\s+/);

/** Words that shape a question and say nothing of its subject. They are indexed, and count when nothing else is asked. */
export const STOP_WORDS: ReadonlySet<string> = new Set(
  words(`
    a about also am an and any are as at be been being but by can could did do does doing for from had has have he her
    here him his how i if in into is it its just me my of on or our please s she should so some such t than that the
    their them then there these they this those to us via was we were what when where whether which while who whom whose
    why will with would you your tell explain
    а бы был была были было в во где для же за и из или к как какая какие каким какое какои каком какую когда кто ли на
    о об от по почему при с сколько со у чем что это`),
);

/** Words that ask for more of the same. A question made only of these has no subject of its own. */
export const FILLER_WORDS: ReadonlySet<string> = new Set(
  words(`
    again ahead anything bit briefly clarify continue deeper depth describe detail detailed details elaborate else exactly
    example examples expand further get give go got happen happens info information know like little mean meaning means meant
    more next no not now ok okay one other really say see show simpler simply something sure summarise summarize terms
    thank thanks understand want work works yes
    дальше еще объясни поподробнее подробнее продолжаи расскажи этом`),
);

/** Short forms that programmers use in every language. A question spells the word out, and the code seldom does. */
const SHORT_FORMS = words(`
  address=addr allocate=alloc allocator=alloc application=app argument=arg asynchronous=async attribute=attr
  authentication=auth authorization=auth boolean=bool buffer=buf certificate=cert character=char command=cmd
  configuration=config=cfg=conf connection=conn constant=const context=ctx database=db definition=def dependency=dep
  directory=dir document=doc documentation=doc environment=env evaluate=eval execute=exec expression=expr extension=ext
  function=func=fn implementation=impl information=info initialize=init=initialise integer=int iterator=iter library=lib
  memory=mem message=msg number=num object=obj option=opt package=pkg parameter=param
  property=prop reference=ref repository=repo route=router serialize=ser deserialize=de specification=spec
  statement=stmt statistics=stats string=str synchronize=sync temporary=temp=tmp transaction=tx=txn utility=util=utils
  variable=var vector=vec websocket=ws`);

const FORMS = new Map(
  SHORT_FORMS.map((entry) => {
    const [full = '', ...short] = entry.split('=').flatMap(termsOfWord);
    return [full, short];
  }),
);

export function shortFormsOf(term: string): readonly string[] {
  return FORMS.get(term) ?? [];
}
