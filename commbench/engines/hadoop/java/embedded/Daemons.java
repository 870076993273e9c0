package commbench;

import java.io.File;
import java.lang.reflect.*;
import java.net.*;
import org.apache.hadoop.hdfs.HdfsConfiguration;
import org.apache.hadoop.hdfs.server.datanode.DataNode;
import org.apache.hadoop.hdfs.server.namenode.NameNode;
import org.apache.hadoop.metrics2.lib.DefaultMetricsSystem;
import org.apache.hadoop.service.Service;
import org.apache.hadoop.yarn.conf.YarnConfiguration;
import org.apache.hadoop.yarn.server.nodemanager.NodeManager;
import org.apache.hadoop.yarn.server.resourcemanager.ResourceManager;

/** Hadoop's four daemons in one JVM. The file `ready` appears when they all serve. */
public class Daemons {
    public static void main(String[] arguments) {
        try {
            confineToLoopback();
            DefaultMetricsSystem.setMiniClusterMode(true);
            NameNode.format(new HdfsConfiguration());
            NameNode.createNameNode(new String[0], new HdfsConfiguration());
            DataNode data = DataNode.createDataNode(new String[0], new HdfsConfiguration());
            start(new ResourceManager());
            start(new NodeManager());
            while (!data.isDatanodeFullyStarted()) Thread.sleep(50L);
            new File("ready").createNewFile();
        } catch (Throwable failure) {
            failure.printStackTrace();
            Runtime.getRuntime().halt(1);
        }
    }

    private static void start(Service service) {
        service.init(new YarnConfiguration());
        service.start();
    }

    /** MapReduce's shuffle server has no setting for its address, so "any address" has to mean loopback. */
    private static void confineToLoopback() throws Exception {
        Method holderOf = InetAddress.class.getDeclaredMethod("holder", new Class[0]);
        holderOf.setAccessible(true);
        Object holder = holderOf.invoke(new InetSocketAddress(0).getAddress(), new Object[0]);
        Field address = holder.getClass().getDeclaredField("address");
        address.setAccessible(true);
        address.setInt(holder, 0x7F000001);
    }
}
