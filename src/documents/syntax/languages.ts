/** What is read from a grammar's trees. Each field but the first lists words: extensions, or types of node. */
export interface Language {
  readonly grammar: string;
  readonly extensions: string;
  readonly type?: string;
  readonly function: string;
  /** A variable or field, unless it is local. One that holds a function or a class counts as that. */
  readonly value?: string;
  /** Defines a name only when it holds a function or a class, as `res.send = function () {}` does. */
  readonly binding?: string;
  /** Names what follows without defining it: a namespace, or a block of methods. */
  readonly label?: string;
  /** A function with no name, whose variables are local. */
  readonly closure?: string;
  readonly import?: string;
}

const JAVASCRIPT = {
  type: 'class_declaration abstract_class_declaration interface_declaration type_alias_declaration enum_declaration',
  function: 'function_declaration generator_function_declaration method_definition abstract_method_signature',
  value: 'variable_declarator field_definition public_field_definition method_signature function_signature',
  binding: 'assignment_expression pair',
  label: 'internal_module',
  closure: 'arrow_function function_expression for_statement if_statement',
  import: 'import_statement',
};

export const LANGUAGES: readonly Language[] = [
  { grammar: 'javascript', extensions: 'js jsx mjs cjs', ...JAVASCRIPT },
  { grammar: 'typescript', extensions: 'ts mts cts', ...JAVASCRIPT },
  { grammar: 'tsx', extensions: 'tsx', ...JAVASCRIPT },
  {
    grammar: 'python',
    extensions: 'py pyi pyw',
    type: 'class_definition type_alias_statement',
    function: 'function_definition',
    value: 'assignment',
    import: 'import_statement import_from_statement',
  },
  {
    grammar: 'java',
    extensions: 'java',
    type: 'class_declaration interface_declaration enum_declaration record_declaration annotation_type_declaration',
    function: 'method_declaration constructor_declaration',
    value: 'field_declaration constant_declaration enum_constant',
    import: 'import_declaration',
  },
  {
    grammar: 'c-sharp',
    extensions: 'cs csx',
    type: `class_declaration interface_declaration struct_declaration enum_declaration record_declaration
      delegate_declaration`,
    function: 'method_declaration constructor_declaration local_function_statement',
    value: 'property_declaration variable_declarator enum_member_declaration',
    label: 'namespace_declaration',
    closure: 'lambda_expression accessor_declaration operator_declaration',
    import: 'using_directive',
  },
  {
    // Nearly all C is C++ too, and a header does not say which it is.
    grammar: 'cpp',
    extensions: 'c h cc cpp cxx hh hpp hxx inl ipp cu',
    type: 'class_specifier struct_specifier union_specifier enum_specifier type_definition alias_declaration',
    function: 'function_definition preproc_function_def',
    value: 'declaration field_declaration preproc_def enumerator',
    label: 'namespace_definition',
    import: 'preproc_include',
  },
  {
    grammar: 'go',
    extensions: 'go',
    type: 'type_spec type_alias',
    function: 'function_declaration method_declaration',
    value: 'const_spec var_spec method_elem',
    closure: 'func_literal',
    import: 'import_spec',
  },
  {
    grammar: 'rust',
    extensions: 'rs',
    type: 'struct_item enum_item union_item trait_item type_item',
    function: 'function_item function_signature_item macro_definition',
    value: 'const_item static_item enum_variant',
    label: 'impl_item mod_item',
    import: 'use_declaration',
  },
  {
    grammar: 'php',
    extensions: 'php phtml',
    type: 'class_declaration interface_declaration trait_declaration enum_declaration',
    function: 'function_definition method_declaration',
    value: 'const_element property_element enum_case',
    import: 'namespace_use_declaration',
  },
  {
    grammar: 'ruby',
    extensions: 'rb rake gemspec',
    type: 'class module',
    function: 'method singleton_method',
    value: 'assignment',
    closure: 'block do_block',
  },
  { grammar: 'bash', extensions: 'sh bash', function: 'function_definition', value: 'variable_assignment' },
  {
    grammar: 'powershell',
    extensions: 'ps1 psm1',
    type: 'class_statement enum_statement',
    function: 'function_statement class_method_definition',
  },
];

export const wordsOf = (list = ''): string[] => list.match(/\S+/g) ?? [];

const BY_EXTENSION = new Map(
  LANGUAGES.flatMap((language) => wordsOf(language.extensions).map((extension) => [extension, language] as const)),
);

export function languageOf(path: string): Language | undefined {
  return BY_EXTENSION.get(/\.([^./\\]+)$/.exec(path)?.[1]?.toLowerCase() ?? '');
}
