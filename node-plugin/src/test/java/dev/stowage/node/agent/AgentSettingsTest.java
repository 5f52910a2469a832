package dev.stowage.node.agent;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stowage.cache.Placement;
import dev.stowage.cache.churn.RepairSettings;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AgentSettingsTest {
    @TempDir
    Path folder;

    private AgentSettings with(String name, String value) throws IOException {
        Map<String, String> environment = new HashMap<>(Map.of(
                "STOWAGE_NAMESPACE",
                "stowage",
                "STOWAGE_NODE_NAME",
                "n",
                "STOWAGE_POD_IP",
                "::1",
                "STOWAGE_DATA_DIR",
                folder.toString()));
        environment.put(name, value);
        return AgentSettings.from(environment);
    }

    @Test
    void readsQuantitiesAndPercentages() throws IOException {
        assertThat(with("STOWAGE_CACHE_DISK_SIZE", "1.5Gi").cache().diskBytes()).isEqualTo(3L << 29);
        assertThat(with("STOWAGE_CACHE_FREE_SPACE_FLOOR", "2G").cache().freeSpaceFloorBytes())
                .isEqualTo(2_000_000_000);
        assertThat(with("STOWAGE_CACHE_FREE_SPACE_FLOOR", "25%").cache().freeSpaceFloorBytes())
                .isEqualTo(folder.toFile().getTotalSpace() / 100 * 25);
    }

    @Test
    void readsThePoliciesAndThePageSize() throws IOException {
        AgentSettings settings = with("STOWAGE_CACHE_PAGE_SIZE", "256Ki");
        assertThat(settings.tuning().pageBytes()).isEqualTo(256 << 10);
        assertThat(settings.cache().reservableBytes()).isEqualTo(5L << 30);
        assertThat(settings.cache().repair()).isEqualTo(RepairSettings.DEFAULT);
        assertThat(with("STOWAGE_CACHE_PLACEMENT", "stable-first").cache().placement())
                .isEqualTo(Placement.STABLE_FIRST);
    }

    @ParameterizedTest
    @CsvSource({
        "STOWAGE_CACHE_DISK_SIZE,10GB",
        "STOWAGE_CACHE_DISK_SIZE,999999999999Ti",
        "STOWAGE_CACHE_FREE_SPACE_FLOOR,100%",
        "STOWAGE_CACHE_MEMORY_SIZE,100Ti",
        "STOWAGE_CACHE_PAGE_SIZE,100Ki",
        "STOWAGE_CACHE_PAGE_SIZE,8Mi",
        "STOWAGE_CACHE_EVICTION,fifo",
        "STOWAGE_CACHE_PLACEMENT,anywhere",
        "STOWAGE_CACHE_RESERVABLE_PERCENT,101",
        "STOWAGE_CACHE_REPAIR_RATIO,NaN",
        "STOWAGE_PEER_PORT,70000",
        "STOWAGE_NODE_NAME,''"
    })
    void namesTheSettingThatIsWrong(String name, String value) {
        assertThatThrownBy(() -> with(name, value))
                .isInstanceOf(IllegalArgumentException.class)
                .hasMessageContaining(name);
    }
}
