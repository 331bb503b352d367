/** Model-labelled ways to write a secret down. `«kind»` stands for one, which is made up from a seed. */
import { createHash } from 'node:crypto';
import { maskSecrets } from '../../../../src/workspace/secrets/mask.ts';

/** A file's name, and its text. */
export type Spelling = readonly [path: string, text: string];

const LOWER = 'abcdefghijklmnopqrstuvwxyz';
const ALPHANUMERIC = `${LOWER}${LOWER.toUpperCase()}0123456789`;

function secretOf(kind: string, seed: string): string {
  const bytes = createHash('shake256', { outputLength: 1200 }).update(seed).digest();
  const from = (alphabet: string, length: number) =>
    Array.from(bytes.subarray(0, length), (byte) => alphabet[byte % alphabet.length]).join('');
  const word = (at: number) => ['maple', 'otter', 'quartz', 'violin', 'harbour', 'tundra'][bytes[at] % 6];
  return {
    hex: bytes.toString('hex', 0, 20),
    uuid: bytes.toString('hex', 0, 16).replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-'),
    alnum: from(ALPHANUMERIC, 32),
    lower: from(`${LOWER}0123456789`, 32),
    urlsafe: `${from(ALPHANUMERIC, 12)}-${bytes.toString('base64url', 12, 27)}_${word(0)[0]}`,
    base64: bytes.toString('base64', 0, 32),
    long: bytes.toString('base64'),
    password: `${word(0)}${bytes[1]}${word(2).toUpperCase()}!`,
    accented: `${word(0)}ä${bytes[1]}ß`,
    word: word(0) + word(1),
    phrase: [0, 1, 2, 3].map(word).join(' '),
  }[kind];
}

/** The spellings in which, for some seed, anything but exactly the secrets is masked. */
export function missed(spellings: readonly Spelling[], seeds: number): Spelling[] {
  const isMasked = ([path, text]: Spelling, seed: number) =>
    maskSecrets(filled(text, seed), path).text === text.replace(/«\w+»/g, '***MASKED***');
  return spellings.filter((spelling) => !Array.from({ length: seeds }).every((_, seed) => isMasked(spelling, seed)));
}

export function filled(text: string, seed: number): string {
  return text.replace(/«(\w+)»/g, (_, kind, at) => secretOf(kind, `${seed} ${at} ${text}`));
}

/** The rules were written to these. */
export const SPELLINGS: readonly Spelling[] = [
  ['a.ts', 'const apiKey: string = "«hex»";'],
  ['a.ts', "export const API_TOKEN =\n  '«alnum»';"],
  ['a.ts', "const key = process.env.API_KEY ?? '«hex»';"],
  ['a.js', 'const client = new Client({ clientSecret: `«urlsafe»` });'],
  ['a.js', "headers['X-Api-Key'] = '«uuid»';"],
  ['a.js', "fetch(url, { headers: { Authorization: 'Bearer «hex»' } });"],
  ['a.py', 'API_KEY    = "«hex»"'],
  ['a.py', "connect(user='app', password='«word»')"],
  ['a.py', "token = os.getenv('SERVICE_TOKEN', '«lower»')"],
  ['a.py', 'SECRET_KEY: Final[bytes] = b"«base64»"'],
  ['a.py', 'access_token = (\n    "«alnum»"\n)'],
  ['a.go', 'apiKey := "«hex»"'],
  ['a.go', 'var signingKey = []byte("«alnum»")'],
  ['a.go', 'const authToken string = `«lower»`'],
  ['a.go', 'req.Header.Set("Authorization", "Basic «base64»")'],
  ['a.go', 'sql.Open("mysql", "app:«password»@tcp(db:3306)/shop")'],
  ['a.rs', 'const API_KEY: &\'static str = "«hex»";'],
  ['a.rs', 'let secret = String::from("«alnum»");'],
  ['A.java', 'private static final String DB_PASSWORD = "«password»";'],
  ['A.java', 'source.setPassword("«password»");'],
  ['A.kt', 'val accessToken: String? = "«urlsafe»"'],
  ['A.cs', 'public string ApiKey { get; set; } = @"«hex»";'],
  ['a.c', '#define API_TOKEN "«hex»"'],
  ['a.c', 'static const char wifi_password[] = "«word»";'],
  ['a.rb', "config = { :api_key => '«hex»' }"],
  ['a.rb', "@auth_token ||= '«lower»'"],
  ['a.php', "define('DB_PASSWORD', '«password»');"],
  ['a.php', "$config = ['client_secret' => '«urlsafe»'];"],
  ['a.swift', 'static let apiKey: String = "«uuid»"'],
  ['a.sh', 'export STRIPE_KEY=«alnum»'],
  ['a.sh', 'PGPASSWORD=«word» psql -h db'],
  ['a.sh', 'TOKEN="$\u007bAPI_TOKEN:-«hex»}"'],
  ['a.sh', 'curl -H "X-Auth-Token: «hex»" https://example.com'],
  ['a.sh', 'curl -u admin:«password» https://example.com'],
  ['a.sh', 'deploy --api-key «hex» --force'],
  ['a.sh', 'deploy --password=«word» --force'],
  ['a.sh', 'mysql -u root -p«password» shop'],
  ['a.sh', 'docker login -u ci -p «alnum» registry.example.com'],
  ['a.ps1', '$env:API_KEY = "«hex»"'],
  ['a.ps1', '$password = ConvertTo-SecureString "«password»" -AsPlainText'],
  ['Dockerfile', 'ENV API_TOKEN «hex»'],
  ['Dockerfile', 'ARG DB_PASSWORD=«word»'],
  ['Makefile', 'API_KEY ?= «hex»'],
  ['a.json', '{"access_token": "«hex»", "expires_in": 3600}'],
  ['a.json', '{"api_key":"«uuid»"}'],
  ['a.json', '{"Authorization": "Bearer «urlsafe»"}'],
  ['a.json', '{"apiKeys": ["«hex»", "«hex»"]}'],
  ['a.json', '{"name": "DB_PASSWORD", "value": "«password»"}'],
  ['a.json', '{"body": "{\\"client_secret\\": \\"«urlsafe»\\"}"}'],
  ['a.json', '{"log": "started\\nAPI_KEY=«hex»\\ndone"}'],
  ['config.json', '{"auths": {"registry.example.com": {"auth": "«base64»"}}}'],
  ['a.ipynb', '    "api_key = \\"«hex»\\"\\n",'],
  ['a.yaml', 'password: "«word»"'],
  ['a.yaml', 'db:\n  password: «word» # rotate'],
  ['a.yaml', 'passphrase: «phrase»'],
  ['a.yaml', 'env:\n  - name: API_TOKEN\n    value: «hex»'],
  ['a.yaml', 'environment:\n  - POSTGRES_PASSWORD=«word»'],
  ['a.yaml', 'token: >-\n  «alnum»'],
  ['config', 'users:\n- user:\n    client-key-data: «long»'],
  ['a.toml', "[registry]\ntoken = '«lower»'"],
  ['a.ini', '[db]\npassword = «password»'],
  ['a.properties', 'spring.datasource.password=«word»'],
  ['redis.conf', 'requirepass «password»'],
  ['a.xml', '<server><password>«password»</password></server>'],
  ['a.xml', '<add key="ApiKey" value="«hex»" />'],
  ['a.xml', '<string name="maps_api_key">«alnum»</string>'],
  ['a.plist', '<key>ClientSecret</key>\n<string>«urlsafe»</string>'],
  ['a.tf', 'secret_key = "«base64»"'],
  ['a.tf', 'variable "db_password" {\n  type    = string\n  default = "«word»"\n}'],
  ['a.sql', "CREATE USER app IDENTIFIED BY '«word»';"],
  ['a.http', 'Authorization: Token «hex»'],
  ['a.md', 'The API key is «hex» for now.'],
  ['a.txt', 'https://example.com/v1?key=«hex»&page=2'],
  ['a.txt', 'postgres://app:«accented»@db/shop'],
  ['a.txt', 'https://«hex»@example.com/repository.git'],
  ['a.txt', 'Server=db;User Id=sa;Password=«word»;Encrypt=true'],
  ['a.txt', 'AccountName=shop;AccountKey=«base64»;EndpointSuffix=example.com'],
  ['a.txt', 'https://example.com/blob?sv=2024&sig=«alnum»'],
  ['a.dart', "static const String mapboxToken = '«alnum»';"],
  ['a.scala', 'lazy val webhookSecret: String = "«hex»"'],
  ['a.ex', 'config :shop, Endpoint, secret_key_base: "«base64»"'],
  ['a.ex', '@api_key "«hex»"'],
  ['a.lua', 'local opts = { ["auth-token"] = "«lower»" }'],
  ['a.r', 'Sys.setenv(CENSUS_KEY = "«hex»")'],
  ['a.pl', "my $db_passwd = '«password»';"],
  ['a.clj', '{:api-key "«uuid»"}'],
  ['a.m', 'static NSString *const kClientSecret = @"«urlsafe»";'],
  ['a.cpp', 'const std::string apiToken{"«hex»"};'],
  ['a.vb', 'Dim apiKey As String = "«hex»"'],
  ['a.tsx', '<Map accessToken={"«alnum»"} zoom={3} />'],
  ['a.ts', "const { API_SECRET = '«hex»' } = process.env;"],
  ['a.ts', "  private readonly refreshToken?: string | null = '«urlsafe»';"],
  ['a.js', '// old key, do not use: apiKey: «hex»'],
  ['a.js', "localStorage.setItem('auth_token', '«lower»');"],
  ['a.py', 'os.environ["WANDB_API_KEY"] = "«hex»"'],
  ['a.py', "requests.get(url, auth=('admin', '«password»'))"],
  ['a.py', 'api_key: str = Field(default="«hex»")'],
  ['a.py', 'headers = {"Ocp-Apim-Subscription-Key": "«hex»"}'],
  ['A.java', '@Value("$\u007bjwt.secret:«alnum»}")'],
  ['A.java', 'Client.builder().apiKey("«hex»").build();'],
  ['build.gradle', "storePassword '«word»'"],
  ['a.go', 'cfg := Config{AppSecret: "«hex»", Region: "north"}'],
  ['a.rs', '.bearer_auth("«alnum»")'],
  ['a.swift', 'request.setValue("«hex»", forHTTPHeaderField: "X-API-Key")'],
  ['a.bat', 'set "DEPLOY_TOKEN=«hex»"'],
  ['a.fish', 'set -gx SERVICE_TOKEN «hex»'],
  ['a.sh', 'kubectl create secret generic db --from-literal=password=«word»'],
  ['a.sh', 'java -Djavax.net.ssl.keyStorePassword=«word» -jar app.jar'],
  ['a.sh', 'aws configure set aws_session_token «long»'],
  ['a.sh', 'redis-cli -a «password» ping'],
  ['a.service', 'Environment="SMTP_PASS=«password»"'],
  ['nginx.conf', 'proxy_set_header X-Api-Key «hex»;'],
  ['wg0.conf', 'PrivateKey = «base64»'],
  ['a.yaml', 'stringData: {db-password: «password», user: app}'],
  ['a.yaml', 'api_keys:\n  - «hex»\n  - «hex»'],
  ['a.yaml', 'admin_password: &admin «password»'],
  ['a.json', '{"header": [{"key": "x-api-key", "type": "text", "value": "«hex»"}]}'],
  ['a.json', '{"ConnectionStrings": {"Main": "Host=db;Username=app;Password=«password»"}}'],
  ['a.json', '{"args": ["--access-token", "«alnum»"]}'],
  ['a.xml', '<property><name>fs.s3a.secret.key</name><value>«base64»</value></property>'],
  ['a.xml', '<meta-data android:name="com.example.API_KEY"\n  android:value="«alnum»" />'],
  ['a.html', '<script src="https://example.com/a.js?v=2&amp;apikey=«hex»"></script>'],
  ['a.md', '| Staging token | `«hex»` |'],
  ['a.md', '**Password:** «password»'],
  ['a.log', 'POST /oauth grant_type=refresh_token&refresh_token=«urlsafe» 200'],
  ['a.http', 'Cookie: theme=dark; sessionid=«lower»'],
];

/** Nothing in these is secret. Here `«kind»` is a hash or an id. */
export const HARMLESS: readonly Spelling[] = [
  ['a.json', '{"commit": "«hex»", "id": "«uuid»", "key": "«uuid»", "integrity": "sha512-«base64»"}'],
  ['a.json', '{"cacheKey": "«hex»", "public_key": "«base64»", "nextPageToken": "«alnum»", "api_key_id": "«uuid»"}'],
  ['a.json', '{"password_hash": "«hex»", "token": "0x«hex»", "password": null, "max_tokens": 4096}'],
  ['package-lock.json', '{"js-tokens": "^4.0.0", "passport": "0.7.0", "client-secret": "^1.2.3", "keyv": "4.5.4"}'],
  [
    'go.sum',
    'example.com/auth v1.2.3 h1:«base64»\nexample.com/token v0.0.0-20240101000000-0123456789ab/go.mod h1:«base64»',
  ],
  ['en.json', '{"password": "Password", "newPassword": "Choose a new one", "secret": "密码"}'],
  [
    'a.ts',
    'interface Login { password: string; token?: Token }\nlogin({ password: typed, apiKey: config.v2.apiKey });',
  ],
  ['a.ts', "const PASSWORD = 'password'; const fields = ['password', 'email']; const TOKEN_KEY = 'auth.token';"],
  ['a.ts', 'log("password: " + password + ", token: " + token); const url = "?password="+typed+"&a=1";'],
  ['a.py', 'password = input("Type it")\napi_key = os.environ["SERVICE_API_KEY"]\nconnect(password=pw2)'],
  ['a.py', 'API_KEY = "your-api-key-here"\nTOKEN = "<token>"\nSECRET = "xxxxxxxxxxxxxxxxxxxx"\npassword = ""'],
  ['a.sh', 'export API_KEY=$API_KEY PASSWORD="$(cat file)"\nmysql -u root -p shop\ndocker run -u 1000:1000 app'],
  ['a.yaml', 'password: $\u007b{ secrets.DB }}\nsecret: !Ref Name\nsecretName: tls-2024\npassword_file: /run/db1'],
  ['a.yaml', 'password:\n  type: string\ncertificate-authority-data: «long»\nkey: deps-«hex»\nsecrets: inherit'],
  [
    'a.js',
    "Buffer.from(secret, 'base64'); const META_KEY = 'io.longcompanynamehere/task'; token = 'preview-2025-04-11';",
  ],
  ['a.md', 'Pass `--dry-run` to try it, as in\nrun token123 --expires=1893456000'],
  ['a.tf', 'password = var.database\nkms_key_id = "«uuid»"'],
  ['a.xml', '<assemblyIdentity publicKeyToken="«hex»" /><input type="password" name="login2024" />'],
  ['a.md', 'Password: choose one that is long. The token expires. Pass --password to set it.\nauthor: «alnum»'],
];
