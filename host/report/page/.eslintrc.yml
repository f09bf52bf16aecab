# The scripts are joined into one; each names what it takes from the others and what it gives.
root: true
env: { browser: true, es6: true }
parserOptions: { ecmaVersion: 2019, ecmaFeatures: { impliedStrict: true } }
extends: eslint:recommended
rules:
  curly: error
  eqeqeq: error
  indent: [error, 2]
  max-len: [error, 100]
  no-eval: error
  no-implied-eval: error
  no-new-func: error
  no-shadow: error
  no-var: error
  prefer-const: error
  quotes: [error, double]
  semi: error
  # Users' text must never be parsed as markup.
  no-restricted-properties:
    - error
    - property: innerHTML
    - property: outerHTML
    - property: insertAdjacentHTML
    - { object: document, property: write }
