export { useBulkInvite, useCancelInvite, useInvite, useRemoveClient, useResendInvite } from "./changes.js";
export { useClients, useEvents, usePendingInvites } from "./lists.js";
export { useMember } from "./member.js";
export { GuestpassProvider } from "./provider.js";
export { useCompleteSetup, useRenewSetupLink, useSetupDetails } from "./setup.js";
