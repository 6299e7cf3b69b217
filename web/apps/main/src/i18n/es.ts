import type { Translation } from "@guestpass/app-kit";

import type { en } from "./en";

export const es: Translation<typeof en> = {
  close: "Cerrar",
  cancel: "Cancelar",
  portalLink: "Compartido contigo",
  noTablos: "Aún no tienes tablos. Crea uno para empezar.",
  login: {
    title: "Hola de nuevo",
    intro: "Inicia sesión en el espacio de tu equipo.",
    footer: "¿Te han invitado como cliente?",
    portalLink: "Ir al portal de clientes",
    clientRefused: "Es una cuenta de cliente, así que hemos cerrado su sesión aquí.",
  },
  newTablo: {
    title: "Nuevo tablo",
    intro: "Solo tú lo ves hasta que lo compartas.",
    name: "Nombre",
    nameRequired: "Ponle un nombre al tablo.",
    description: "Descripción (opcional)",
    submit: "Crear el tablo",
  },
  newTask: {
    title: "Nueva tarea",
    intro: "Los clientes de este tablo la ven, salvo que sea interna.",
    name: "Título",
    nameRequired: "Ponle un título a la tarea.",
    internal: "Interna: ocultarla a los clientes, con sus comentarios",
    submit: "Añadir la tarea",
  },
  task: {
    internal: "Interna",
    hide: "Marcar como interna",
    show: "Mostrar a los clientes",
    showWarning: "Los clientes verán esta tarea y todos sus comentarios, también los anteriores.",
    failed: "No hemos podido confirmar el cambio. Comprueba tu conexión y vuelve a intentarlo.",
  },
};
