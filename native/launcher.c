/* The connection to the launcher. */
#include "internal.h"
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>

/* MPI opens it as it starts, so its number is low. */
enum { DESCRIPTORS_TO_TRY = 64 };

static int leads_to_local_port(int descriptor, int port) {
    struct sockaddr_in peer;
    socklen_t size = sizeof peer;
    if (getpeername(descriptor, (struct sockaddr *)&peer, &size) != 0 || peer.sin_family != AF_INET)
        return 0;
    return ntohl(peer.sin_addr.s_addr) == INADDR_LOOPBACK && ntohs(peer.sin_port) == port;
}

void send_to_launcher_at_once(void) {
    const char *address = getenv("PMIX_SERVER_URI2");
    const char *colon = address ? strrchr(address, ':') : NULL;
    if (!colon)
        return;
    const int port = atoi(colon + 1), on = 1;
    for (int descriptor = 0; descriptor < DESCRIPTORS_TO_TRY; descriptor++)
        if (leads_to_local_port(descriptor, port))
            (void)setsockopt(descriptor, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
}
