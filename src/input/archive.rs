//! Files inside `.zip`, `.kmz` and `.gz`.
