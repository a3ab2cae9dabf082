"""Why a series has its price, what its limits cost, and what another price would earn."""
