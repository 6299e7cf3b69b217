export {
  useBulkInvite,
  useCancelInvite,
  useChangeClient,
  useInvite,
  useRemoveClient,
  useResendInvite,
} from "./changes.js";
export { useAllClients, useClients, useEvents, usePendingInvites } from "./lists.js";
export { useMember, usePromoteSelf } from "./member.js";
export { useEraseClient, useEraseClientByEmail, useFlushMail, usePromoteClient } from "./operator.js";
export { GuestpassProvider } from "./provider.js";
export { useInviteOptions, usePasswordPolicy } from "./settings.js";
export { useAcceptInvite, useCompleteSetup, useRenewSetupLink, useSetupDetails } from "./setup.js";
