import type { Translation } from "@guestpass/app-kit";

import type { en } from "./en";

export const es: Translation<typeof en> = {
  name: "Portal de clientes",
  mainAppLink: "Tu propio espacio",
  noTablos: "Por ahora no hay nada compartido contigo. Te avisaremos por correo.",
  login: {
    intro: "Inicia sesión para ver los tablos compartidos contigo.",
    footer: "¿Es tu primera vez? Usa el enlace de tu correo de invitación.",
  },
  callback: {
    title: "Ya no se usan enlaces de acceso",
    body: "El portal usa contraseñas. Si aún no tienes una, elige «¿Has olvidado la contraseña?» al iniciar sesión.",
  },
};
