import type { Translation } from "@guestpass/app-kit";

import type { en } from "./en";

export const pt: Translation<typeof en> = {
  name: "Portal do cliente",
  mainAppLink: "Seu próprio espaço",
  noTablos: "No momento, nada está compartilhado com você. Avisaremos por e-mail.",
  login: {
    intro: "Entre para ver os tablos compartilhados com você.",
    footer: "Primeira vez aqui? Use o link do e-mail de convite.",
  },
  callback: {
    title: "Links de acesso não são mais usados",
    body: "O portal usa senhas. Se você ainda não tem uma, escolha “Esqueceu a senha?” na tela de entrada.",
  },
};
