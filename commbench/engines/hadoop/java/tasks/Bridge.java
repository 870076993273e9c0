package commbench;

import java.io.*;
import java.nio.file.Files;
import java.util.Iterator;
import java.util.concurrent.TimeUnit;
import org.apache.hadoop.fs.*;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.io.*;
import org.apache.hadoop.mapred.*;

/**
 * The mapper and the reducer of every job. Each brings one block's files from HDFS into a local
 * folder, runs mapreduce/task.py on it, and passes on what that wrote.
 *
 * Janino compiles this, so it has no generics, lambdas or try-with-resources.
 */
public class Bridge extends MapReduceBase implements Mapper, Reducer {
    private static final int PIECE_BYTES = 1 << 20;
    private static final int REPORTED_FAILURE = 3;

    private JobConf conf;
    private Path root;
    private TaskAttemptID attempt;
    private File folder;

    public void configure(JobConf conf) {
        this.conf = conf;
        root = new Path(conf.get("commbench.root"));
        attempt = TaskAttemptID.forName(conf.get("mapreduce.task.attempt.id"));
        folder = new File(attempt.toString());
        for (String part : new String[] {"in", "out", "mail"}) new File(folder, part).mkdirs();
    }

    public void map(Object offset, Object line, OutputCollector output, Reporter reporter) throws IOException {
        int block = Integer.parseInt(line.toString());
        for (int range = block; range < Ranges.count(conf); range += conf.getInt("commbench.blocks", 1)) {
            Ranges.copy(conf, range, new FileOutputStream(input("range-" + range)));
            reporter.progress();
        }
        run("map", block, reporter);
        if (conf.getNumReduceTasks() == 0) return;
        output.collect(new IntWritable(block), new BytesWritable()); // so that a block without mail runs too
        for (File message : new File(folder, "mail").listFiles()) send(message, output);
    }

    public void reduce(Object block, Iterator pieces, OutputCollector output, Reporter reporter)
            throws IOException {
        while (pieces.hasNext()) receive((BytesWritable) pieces.next());
        if (!fileSystem().exists(failureMark())) run("reduce", ((IntWritable) block).get(), reporter);
    }

    /** A message's file is called RECEIVER.NAME. Its pieces say where they belong, as their order is lost. */
    private void send(File message, OutputCollector output) throws IOException {
        String[] address = message.getName().split("\\.");
        DataOutputBuffer piece = new DataOutputBuffer();
        DataInputStream content = new DataInputStream(new FileInputStream(message));
        try {
            for (long offset = 0; offset < message.length(); offset += PIECE_BYTES) {
                piece.reset();
                piece.writeUTF(address[1]);
                piece.writeLong(offset);
                piece.write(content, (int) Math.min((long) PIECE_BYTES, message.length() - offset));
                BytesWritable value = new BytesWritable(piece.getData(), piece.getLength());
                output.collect(new IntWritable(Integer.parseInt(address[0])), value);
            }
        } finally {
            content.close();
        }
    }

    private void receive(BytesWritable value) throws IOException {
        if (value.getLength() == 0) return;
        DataInputBuffer piece = new DataInputBuffer();
        piece.reset(value.getBytes(), value.getLength());
        RandomAccessFile message = new RandomAccessFile(input(piece.readUTF()), "rw");
        try {
            message.seek(piece.readLong());
            message.write(value.getBytes(), piece.getPosition(), value.getLength() - piece.getPosition());
        } finally {
            message.close();
        }
    }

    private void run(String side, int block, Reporter reporter) throws IOException {
        for (String name : conf.getTrimmedStrings("commbench." + side + ".shared")) fetch(name, name, reporter);
        for (String name : conf.getTrimmedStrings("commbench." + side + ".own")) {
            fetch(name + "/" + block, name, reporter);
        }
        File log = new File(folder, "log");
        ProcessBuilder python = new ProcessBuilder(new String[] {
            conf.getRaw("commbench.python"), "-m", "commbench.engines.mapreduce",
            folder.getPath(), conf.get("commbench." + side + ".plan"), "" + block, "" + attempt.getId()
        });
        for (String name : conf.getTrimmedStrings("commbench.variables")) {
            python.environment().put(name, conf.getRaw("commbench.variable." + name));
        }
        int code = await(python.redirectErrorStream(true).redirectOutput(log).start(), reporter);
        String said = new String(Files.readAllBytes(log.toPath()), "UTF-8");
        System.err.print(said);
        if (code == REPORTED_FAILURE) {
            fileSystem().mkdirs(failureMark());
        } else if (code != 0) {
            String end = said.substring(Math.max(0, said.length() - 500));
            throw new IOException("Python exited with code " + code + ": " + end);
        }
        for (File result : new File(folder, "out").listFiles()) store(result, block, reporter);
    }

    private int await(Process process, Reporter reporter) throws IOException {
        try {
            while (!process.waitFor(1L, TimeUnit.SECONDS)) reporter.progress();
            return process.exitValue();
        } catch (InterruptedException interrupted) {
            process.destroyForcibly();
            throw new InterruptedIOException();
        }
    }

    private void fetch(String source, String name, Reporter reporter) throws IOException {
        OutputStream copy = new FileOutputStream(input(name));
        IOUtils.copyBytes(fileSystem().open(new Path(root, source)), copy, PIECE_BYTES, true);
        reporter.progress();
    }

    /** Renamed into place, so that a killed attempt leaves no part of a file. */
    private void store(File result, int block, Reporter reporter) throws IOException {
        Path scratch = new Path(root, result.getName() + "/" + attempt);
        Path target = new Path(root, result.getName() + "/" + block);
        IOUtils.copyBytes(new FileInputStream(result), fileSystem().create(scratch, reporter), PIECE_BYTES, true);
        fileSystem().delete(target, false);
        if (!fileSystem().rename(scratch, target)) throw new IOException("cannot write " + target);
    }

    private File input(String name) {
        return new File(folder, "in/" + name);
    }

    private Path failureMark() {
        return new Path(root, "failed-" + attempt.getJobID());
    }

    private FileSystem fileSystem() throws IOException {
        return root.getFileSystem(conf);
    }
}
