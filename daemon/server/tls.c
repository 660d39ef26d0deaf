#include "server/tls.h"

#include <gnutls/gnutls.h>

bool tls_check(const struct buffer *certificate, const struct buffer *key, struct error *error)
{
    if (certificate->size == 0 || key->size == 0)
        return fail(error, "TLS needs both tls_certificate and tls_key; add the other");
    gnutls_certificate_credentials_t credentials;
    if (gnutls_certificate_allocate_credentials(&credentials) != 0)
        return fail_memory(error);
    int status = gnutls_certificate_set_x509_key_mem(
        credentials, &(gnutls_datum_t){certificate->data, (unsigned)certificate->size},
        &(gnutls_datum_t){key->data, (unsigned)key->size}, GNUTLS_X509_FMT_PEM);
    gnutls_certificate_free_credentials(credentials);
    return status >= 0 ||
           fail(error,
                "%s Give a certificate as tls_certificate, and its own key, without a password, "
                "as tls_key",
                gnutls_strerror(status));
}

void tls_send_last(struct MHD_Connection *connection, struct bytes data)
{
    const union MHD_ConnectionInfo *tls =
        MHD_get_connection_info(connection, MHD_CONNECTION_INFO_GNUTLS_SESSION);
    int fd = MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
    if (tls && tls->tls_session) {
        gnutls_record_send(tls->tls_session, data.data, data.size);
    } else {
        send(fd, data.data, data.size, MSG_NOSIGNAL);
        shutdown(fd, SHUT_WR);
    }
}
