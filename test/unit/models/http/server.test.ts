import assert from 'node:assert/strict';
import { inspect } from 'node:util';
import { APIS, ask, failureOf, QUESTION, serverPerTest } from '../../../support/model-calls.ts';
import { sse } from '../../../support/model-wire.ts';
import { withSelfSignedServer } from '../../../support/self-signed.ts';

const KEY = 'test-key/with+signs';

describe('requests to a server', () => {
  const server = serverPerTest();
  const other = serverPerTest();

  for (const api of APIS) {
    it(`carry the key in the ${api} format's own header, and no such header without one`, async () => {
      await ask(server.model({ api }, KEY));
      await ask(server.model({ api }));
      const [keyed, keyless] = server.requests.map(({ headers }) => [headers.authorization, headers['x-api-key']]);
      assert.deepEqual(keyed, api === 'anthropic' ? [undefined, KEY] : [`Bearer ${KEY}`, undefined]);
      assert.deepEqual(keyless, [undefined, undefined]);
    });

    it(`take no key, address or header from the environment in the ${api} format`, async () => {
      await ask(server.model({ api }));
      const saved = { ...process.env };
      for (const vendor of ['OPENAI', 'ANTHROPIC']) {
        for (const name of ['API_KEY', 'ADMIN_KEY', 'AUTH_TOKEN', 'ORG_ID', 'PROJECT_ID'])
          process.env[`${vendor}_${name}`] = 'from-env';
        process.env[`${vendor}_BASE_URL`] = other.baseUrl;
        process.env[`${vendor}_CUSTOM_HEADERS`] = 'Authorization: Bearer from-env\nX-Extra: from-env';
      }
      try {
        await ask(server.model({ api }));
      } finally {
        for (const name of Object.keys(process.env)) if (!(name in saved)) delete process.env[name];
        Object.assign(process.env, saved);
      }
      assert.deepEqual(server.requests[1].headers, server.requests[0].headers);
      assert.equal(other.requests.length, 0);
    });

    it(`are not redirected to another origin in the ${api} format`, async () => {
      server.reply({ status: 307, headers: { location: `${other.baseUrl}/chat/completions` } });
      const { kind, message } = await failureOf(ask(server.model({ api }, KEY)));
      assert.equal(kind, 'configuration');
      assert.ok(message.includes(`redirects to ${other.baseUrl}`));
      assert.deepEqual([...other.requests, ...other.otherRequests], []);
    });

    it(`never show a key that the server echoes in the ${api} format`, async () => {
      const message = `${'x'.repeat(390)} ${KEY}`;
      server.reply(
        { status: 401, body: { error: { message: `Bad key ${KEY}, or ${encodeURIComponent(KEY)}` } } },
        { status: 400, body: { error: { message } } },
        { status: 403, body: `<html><title>${'x'.repeat(108)}${KEY}</title>` },
        { body: `<html><title>${KEY}</title>` },
        { body: sse({ type: 'error', error: { message: KEY } }) },
        { body: `event: message\ndata: ${KEY}\n\n` },
      );
      for (let count = 0; count < 6; count++) {
        assert.doesNotMatch(inspect(await failureOf(ask(server.model({ api }, KEY)))), /test-key/);
      }
    });
  }

  it('follow a redirect within the origin, but not for ever', async () => {
    const moved = { status: 308, headers: { location: '/v1/chat/completions' } };
    server.route('/old/chat/completions', moved);
    assert.equal((await ask(server.model({ baseUrl: `${server.origin}/old` }))).message.text, 'OK.');
    server.respond(() => moved);
    assert.equal((await failureOf(ask(server.model()))).kind, 'configuration');
  });

  it('reach the right path however the address was pasted', async () => {
    for (const path of ['', '/', '/v1', '/v1/', '/v1/messages']) {
      await ask(server.model({ api: 'anthropic', baseUrl: server.origin + path }));
    }
    await ask(server.model({ baseUrl: `${server.baseUrl}/chat/completions/?api-version=1` }));
    assert.deepEqual(
      server.requests.map(({ path }) => path),
      [...Array(5).fill('/v1/messages'), '/v1/chat/completions'],
    );
    assert.equal(server.requests.at(-1).query, '?api-version=1');
  });

  it('carry a traceparent only when given one', async () => {
    await ask(server.model());
    await server
      .model()
      .stream(QUESTION, { signal: new AbortController().signal, traceparent: '00-a-b-01', onEvent() {} });
    assert.deepEqual(
      server.requests.map(({ headers }) => headers.traceparent),
      [undefined, '00-a-b-01'],
    );
  });

  it('go through the global fetch of the moment, where the editor applies its proxy settings', async () => {
    const model = server.model();
    await ask(model);
    const direct = globalThis.fetch;
    globalThis.fetch = (url, init) => direct(String(url).replace(server.origin, other.origin), init);
    await ask(model).finally(() => {
      globalThis.fetch = direct;
    });
    assert.deepEqual([server.requests.length, other.requests.length], [1, 1]);
  });

  it('refuse a key that no header can hold, without showing it', async () => {
    const { kind, message } = await failureOf(ask(server.model({}, 'test-key\nsecond line')));
    assert.equal(kind, 'authentication');
    assert.doesNotMatch(message, /test-key/);
  });

  it('say that a local server is not running', async () => {
    await other.close();
    const { kind, message } = await failureOf(ask(other.model()));
    assert.equal(kind, 'unreachable');
    assert.match(message, /^Could not reach 127\.0\.0\.1:\d+: the connection was refused\. Is the server running\?$/);
  });

  it('say when an https address belongs to a plain server', async () => {
    const { message } = await failureOf(ask(server.model({ baseUrl: server.baseUrl.replace('http', 'https') })));
    assert.match(message, /start with http:\/\//);
  });

  it('name a self-signed certificate and the remedy', async () => {
    const { kind, message } = await withSelfSignedServer((baseUrl) => failureOf(ask(server.model({ baseUrl }))));
    assert.equal(kind, 'certificate');
    assert.match(
      message,
      /certificate of 127\.0\.0\.1:\d+ is self-signed.*certificate store.*http\.systemCertificates/,
    );
  });
});
