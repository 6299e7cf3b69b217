import type { Translation } from "@guestpass/app-kit";

import type { en } from "./en";

export const pt: Translation<typeof en> = {
  close: "Fechar",
  cancel: "Cancelar",
  portalLink: "Compartilhado com você",
  noTablos: "Você ainda não tem tablos. Crie um para começar.",
  login: {
    title: "Que bom ver você de novo",
    intro: "Entre no espaço da sua equipe.",
    footer: "Recebeu um convite como cliente?",
    portalLink: "Ir para o portal do cliente",
    clientRefused: "Essa é uma conta de cliente, então encerramos a sessão dela aqui.",
  },
  newTablo: {
    title: "Novo tablo",
    intro: "Só você o vê até compartilhá-lo.",
    name: "Nome",
    nameRequired: "Dê um nome ao tablo.",
    description: "Descrição (opcional)",
    submit: "Criar o tablo",
  },
  newTask: {
    title: "Nova tarefa",
    intro: "Os clientes deste tablo a veem, a menos que seja interna.",
    name: "Título",
    nameRequired: "Dê um título à tarefa.",
    internal: "Interna: ocultá-la dos clientes, com seus comentários",
    submit: "Adicionar a tarefa",
  },
  task: {
    internal: "Interna",
    hide: "Marcar como interna",
    show: "Mostrar aos clientes",
    showWarning: "Os clientes verão esta tarefa e todos os seus comentários, inclusive os anteriores.",
    failed: "Não foi possível confirmar a alteração. Verifique sua conexão e tente novamente.",
  },
};
