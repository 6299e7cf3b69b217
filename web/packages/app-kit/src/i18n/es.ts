import type { en } from "./en";
import type { Translation } from "./Translation";

export const es: Translation<typeof en> = {
  authUi: {
    backHome: "Volver al inicio",
    switchToDark: "Cambiar al tema oscuro",
    switchToLight: "Cambiar al tema claro",
  },
  language: "Idioma",
  signIn: "Iniciar sesión",
  signOut: "Cerrar sesión",
  switchAccount: "Entrar con otra cuenta",
  sessionEnded: "Tu sesión ha terminado. Vuelve a iniciarla.",
  retry: "Reintentar",
  loading: "Cargando…",
  loadFailed: "No hemos podido cargarlo. Comprueba tu conexión.",
  unconfirmed: "No hemos podido confirmar que se guardó. Vuelve a intentarlo: no se guardará dos veces.",
  skipToContent: "Ir al contenido",
  leavePreview: "Salir de la vista previa",
  notFound: {
    title: "Página no encontrada",
    body: "No hay nada en esta dirección.",
    action: "Ir a tus tablos",
  },
  crash: {
    title: "Algo ha fallado",
    body: "Suele bastar con recargar la página.",
    action: "Recargar",
  },
  comments: {
    title: "Comentarios",
    titleFor: "Comentarios sobre {{task}}",
    empty: "Aún no hay comentarios.",
    you: "Tú",
    unnamed: "Sin nombre",
    label: "Tu comentario",
    readers: {
      team: "Solo tu equipo puede leerlo, mientras la tarea sea interna.",
      everyone: "El equipo y todos los clientes de este tablo pueden leerlo.",
    },
    submit: "Publicar",
    readOnly: "Tu rol permite leer comentarios, no escribirlos.",
    inPreview: "Un cliente que puede comentar tiene aquí un formulario.",
    required: "Escribe algo primero.",
    tooLong: "Usa {{max}} caracteres como máximo.",
  },
  tablos: {
    title: "Tus tablos",
    progress: "Tareas hechas: {{done}} de {{total}}",
    noTasks: "Aún no hay tareas",
    missingTitle: "Este tablo no está disponible",
    missingBody: "Se ha eliminado, o {{email}} no tiene acceso.",
    status: {
      todo: "Por hacer",
      doing: "En curso",
      done: "Hecho",
    },
  },
};
