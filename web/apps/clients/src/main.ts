import "@guestpass/app-kit/styles.css";

import { mountApp } from "@guestpass/app-kit";

import { portal } from "./app";

mountApp(portal);
