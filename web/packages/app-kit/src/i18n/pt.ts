import type { en } from "./en";
import type { Translation } from "./Translation";

export const pt: Translation<typeof en> = {
  authUi: {
    backHome: "Voltar ao início",
    switchToDark: "Mudar para o tema escuro",
    switchToLight: "Mudar para o tema claro",
  },
  language: "Idioma",
  signIn: "Entrar",
  signOut: "Sair",
  switchAccount: "Entrar com outra conta",
  sessionEnded: "Sua sessão terminou. Entre novamente.",
  retry: "Tentar novamente",
  loading: "Carregando…",
  loadFailed: "Não foi possível carregar. Verifique sua conexão.",
  unconfirmed: "Não foi possível confirmar que isto foi salvo. Tente novamente: não será salvo duas vezes.",
  skipToContent: "Ir para o conteúdo",
  leavePreview: "Sair da prévia",
  notFound: {
    title: "Página não encontrada",
    body: "Não há nada neste endereço.",
    action: "Ir para seus tablos",
  },
  crash: {
    title: "Algo deu errado",
    body: "Recarregar a página costuma resolver.",
    action: "Recarregar",
  },
  comments: {
    title: "Comentários",
    titleFor: "Comentários sobre {{task}}",
    empty: "Ainda não há comentários.",
    you: "Você",
    unnamed: "Sem nome",
    label: "Seu comentário",
    readers: {
      team: "Só sua equipe pode ler, enquanto a tarefa for interna.",
      everyone: "A equipe e todos os clientes deste tablo podem ler.",
    },
    submit: "Publicar",
    readOnly: "Sua função permite ler comentários, mas não escrevê-los.",
    inPreview: "Um cliente que pode comentar tem um formulário aqui.",
    required: "Escreva algo primeiro.",
    tooLong: "Use no máximo {{max}} caracteres.",
  },
  tablos: {
    title: "Seus tablos",
    progress: "Tarefas concluídas: {{done}} de {{total}}",
    noTasks: "Ainda não há tarefas",
    missingTitle: "Este tablo não está disponível",
    missingBody: "Ele foi excluído, ou {{email}} não tem acesso a ele.",
    status: {
      todo: "A fazer",
      doing: "Em andamento",
      done: "Concluído",
    },
  },
};
