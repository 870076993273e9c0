package commbench;

import java.io.*;
import java.net.URI;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.*;
import org.apache.hadoop.io.*;
import org.apache.hadoop.mapred.*;

/**
 * Byte ranges of files, each as one record that holds the lines that start in it.
 *
 * The setting `commbench.ranges` has "START STOP URI" for each, separated by line breaks.
 */
public class Ranges implements InputFormat {
    public static int count(Configuration conf) {
        return listed(conf).length;
    }

    public static void copy(Configuration conf, int number, OutputStream target) throws IOException {
        String[] range = listed(conf)[number].split(" ");
        long start = Long.parseLong(range[0]), stop = Long.parseLong(range[1]);
        Path path = new Path(URI.create(range[2]));
        FSDataInputStream file = path.getFileSystem(conf).open(path);
        try {
            if (start > 0) start = lineStart(file, start);
            stop = lineStart(file, stop);
            if (stop <= start) return;
            file.seek(start);
            IOUtils.copyBytes(file, target, stop - start, false);
        } finally {
            file.close();
            target.close();
        }
    }

    /** The first start of a line at or after the position, or else the file's end. */
    private static long lineStart(FSDataInputStream file, long position) throws IOException {
        file.seek(--position);
        InputStream rest = new BufferedInputStream(file);
        for (int next = rest.read(); next >= 0; next = rest.read()) {
            position++;
            if (next == 10) break;
        }
        return position;
    }

    private static String[] listed(Configuration conf) {
        String ranges = conf.getRaw("commbench.ranges");
        return ranges == null ? new String[0] : ranges.split("\n");
    }

    public InputSplit[] getSplits(JobConf conf, int wanted) {
        InputSplit[] splits = new InputSplit[count(conf)];
        for (int number = 0; number < splits.length; number++) {
            splits[number] = new FileSplit(new Path("range"), (long) number, 1L, new String[0]);
        }
        return splits;
    }

    public RecordReader getRecordReader(InputSplit split, JobConf conf, Reporter reporter) {
        return new OneRecord(conf, (int) ((FileSplit) split).getStart());
    }

    private static class OneRecord implements RecordReader {
        private final JobConf conf;
        private final int number;
        private boolean done;

        OneRecord(JobConf conf, int number) {
            this.conf = conf;
            this.number = number;
        }

        public boolean next(Object key, Object value) throws IOException {
            if (done) return false;
            DataOutputBuffer content = new DataOutputBuffer();
            Ranges.copy(conf, number, content);
            ((IntWritable) key).set(number);
            ((BytesWritable) value).set(content.getData(), 0, content.getLength());
            done = true;
            return true;
        }

        public Object createKey() { return new IntWritable(); }

        public Object createValue() { return new BytesWritable(); }

        public long getPos() { return 0L; }

        public float getProgress() { return done ? 1f : 0f; }

        public void close() {}
    }
}
