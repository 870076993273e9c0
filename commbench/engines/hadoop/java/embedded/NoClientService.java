package commbench;

import java.net.InetSocketAddress;
import org.apache.hadoop.mapreduce.v2.app.AppContext;
import org.apache.hadoop.mapreduce.v2.app.client.ClientService;
import org.apache.hadoop.service.AbstractService;

/** Stands in for a job's web page and status port, which would listen on every interface. */
public class NoClientService extends AbstractService implements ClientService {
    public NoClientService(AppContext context) {
        super("NoClientService");
    }

    public InetSocketAddress getBindAddress() { return null; }

    public int getHttpPort() { return -1; }
}
