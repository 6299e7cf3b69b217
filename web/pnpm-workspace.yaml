packages:
  - apps/*
  - packages/*

catalog:
  "@supabase/supabase-js": ~2.109.0
  "@tanstack/react-query": ^5.108.9
  i18next: ^26.7.2
  lucide-react: ^1.94.0
  react: ^19.3.1
  react-dom: ^19.3.1
  react-i18next: ^17.1.13
  react-router: ^7.18.8

# Refuses a dependency that has dropped the Node.js in use.
engineStrict: true
updateNotifier: false
