package dev.stowage.csi;

import io.grpc.ForwardingServerCall.SimpleForwardingServerCall;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import io.grpc.Status;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import java.time.Duration;
import java.util.stream.LongStream;

/** Times each CSI call, by its method and its status code. */
record CallMetrics(MeterRegistry registry) implements ServerInterceptor {
    private static final Duration[] BUCKETS = LongStream.of(10, 50, 250, 1000, 2500, 10_000, 30_000, 120_000)
            .mapToObj(Duration::ofMillis)
            .toArray(Duration[]::new);

    @Override
    public <Q, A> ServerCall.Listener<Q> interceptCall(
            ServerCall<Q, A> call, Metadata headers, ServerCallHandler<Q, A> next) {
        Timer.Sample sample = Timer.start(registry);
        String method = String.valueOf(call.getMethodDescriptor().getBareMethodName());
        return next.startCall(
                new SimpleForwardingServerCall<>(call) {
                    @Override
                    public void close(Status status, Metadata trailers) {
                        sample.stop(Timer.builder("stowage.csi.call")
                                .description("The time that CSI calls took.")
                                .tags("method", method, "code", status.getCode().name())
                                .serviceLevelObjectives(BUCKETS)
                                .register(registry));
                        super.close(status, trailers);
                    }
                },
                headers);
    }
}
