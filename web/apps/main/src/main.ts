import "@guestpass/app-kit/styles.css";

import { mountApp } from "@guestpass/app-kit";

import { mainApp } from "./app";

mountApp(mainApp);
